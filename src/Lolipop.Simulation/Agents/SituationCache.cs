using Lolipop.Core.Learning;

namespace Lolipop.Simulation.Agents;

/// <summary>Remembers what was worked out for the first few situations under the current snapshot.</summary>
internal sealed class SituationCache<T>(Func<Snapshot, Situation, T> compute)
    where T : class
{
    private const int MostEntries = 64;

    private readonly Dictionary<Situation, T> _entries = [];
    private Snapshot? _snapshot;

    public T Get(Snapshot snapshot, Situation situation)
    {
        if (!ReferenceEquals(_snapshot, snapshot))
        {
            _snapshot = snapshot;
            _entries.Clear();
        }

        var value = _entries.GetValueOrDefault(situation) ?? compute(snapshot, situation);
        if (_entries.Count < MostEntries)
        {
            _entries[situation] = value;
        }

        return value;
    }
}
