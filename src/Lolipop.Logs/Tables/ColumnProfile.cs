using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>What a column holds, worked out from its cells in bounded memory.</summary>
internal sealed class ColumnProfile(string name, NumberReader reader)
{
    /// <summary>How many different values are remembered.</summary>
    public const int MaxValues = 5000;

    private const int MaxValueLength = 256;

    private readonly OrderedDictionary<string, long> _values = [];
    private long _numbers;
    private long _texts;
    private (long Line, string Cell)? _firstText;
    private (long Line, string Cell)? _firstAmbiguous;

    public string Name => name;

    /// <summary>How many cells aren't empty.</summary>
    public long Filled { get; private set; }

    /// <summary>The different values and their counts, in order of appearance, up to <see cref="MaxValues"/> of them.</summary>
    public IReadOnlyDictionary<string, long> Values => _values;

    /// <summary>Whether the column is one of numbers, perhaps with a few stray cells that <see cref="Doubt"/> names.</summary>
    public bool IsNumeric => _numbers > 0 && (_texts * 20 <= _numbers || (_texts == 1 && _numbers >= 4));

    /// <summary>Names the first cell of a numeric column that can't be read as a number, if there is one.</summary>
    public string? Doubt => IsNumeric && (_firstAmbiguous ?? _firstText) is var (line, cell)
        ? $"Line {line}: {Wording.Quote(name)} holds numbers but {reader.Complaint(cell)}"
        : null;

    public void Add(long line, string? cell)
    {
        if (cell is null)
        {
            return;
        }

        Filled++;
        var value = cell.Length > MaxValueLength ? cell[..MaxValueLength] : cell;
        if (_values.TryGetValue(value, out var count) || _values.Count < MaxValues)
        {
            _values[value] = count + 1;
        }

        if (reader.TryRead(cell, out _))
        {
            _numbers++;
        }
        else if (reader.IsAmbiguous(cell))
        {
            _numbers++;
            _firstAmbiguous ??= (line, cell);
        }
        else if (!NumberReader.IsMissing(cell))
        {
            _texts++;
            _firstText ??= (line, cell);
        }
    }
}
