using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Collects what is wrong with a log, so that one attempt tells the user about many rows.</summary>
internal sealed class Faults
{
    private const int Shown = 20;
    private const int Enough = 1000;

    private readonly List<(long Line, string Cause)> _faults = [];

    public bool Any => _faults.Count > 0;

    public void Add(long line, string cause)
    {
        _faults.Add((line, cause));
        if (_faults.Count == Enough)
        {
            ThrowIfAny();
        }
    }

    public void ThrowIfAny()
    {
        if (_faults.Count == 0)
        {
            return;
        }

        var count = _faults.Count switch { 1 => "a fault", Enough => $"at least {Enough} faults", var some => $"{some} faults" };
        var shown = _faults.OrderBy(fault => fault.Line).Take(Shown).Select(fault => $"\nLine {fault.Line}: {fault.Cause}");
        throw TableReader.Invalid($"The log has {count}, so none of it was used.{string.Concat(shown)}");
    }
}
