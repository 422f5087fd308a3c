using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>What a column holds, worked out from its cells in bounded memory.</summary>
internal sealed class ColumnProfile(string name, NumberReader reader)
{
    /// <summary>How many different values are remembered.</summary>
    public const int MaxValues = 5000;

    private const int MaxValueLength = 256;
    private const int MaxLists = 200;

    private readonly OrderedDictionary<string, long> _values = [];
    private readonly List<string[]> _lists = [];
    private long _numbers;
    private long _texts;
    private string? _currency;
    private (long Line, string Cell)? _firstText;
    private (long Line, string Complaint)? _firstUnclear;

    public string Name => name;

    /// <summary>How many cells aren't empty.</summary>
    public long Filled { get; private set; }

    /// <summary>The different values and their counts, in order of appearance, up to <see cref="MaxValues"/> of them.</summary>
    public IReadOnlyDictionary<string, long> Values => _values;

    /// <summary>The first lists that it holds, without the empty ones.</summary>
    public IReadOnlyList<string[]> Lists => _lists;

    /// <summary>Whether some cells are lists, beside which any other is a list of one.</summary>
    public bool HasLists => _lists.Count > 0;

    /// <summary>Whether any number is written as a percentage.</summary>
    public bool HasPercentages { get; private set; }

    /// <summary>Whether the column is one of numbers, perhaps with a few stray cells that <see cref="Doubt"/> names.</summary>
    public bool IsNumeric => _numbers > 0 && !HasLists && (_texts * 20 <= _numbers || (_texts == 1 && _numbers >= 4));

    /// <summary>Names the first cell of a numeric column that can't be read as a number, if there is one.</summary>
    public string? Doubt => (IsNumeric, _firstUnclear, _firstText) switch
    {
        (true, var (line, complaint), _) => $"Line {line}: {Wording.Quote(name)} holds numbers but {complaint}",
        (true, _, var (line, cell)) => $"Line {line}: {Wording.Quote(name)} holds numbers but {reader.Complaint(cell)}",
        _ => null,
    };

    /// <summary>The numbers among <see cref="Values"/>, with their counts.</summary>
    public List<(double Number, long Count)> Numbers() =>
        [.. _values.Select(value => (Number: reader.TryRead(value.Key, out var number) ? number : double.NaN, Count: value.Value))
            .Where(value => !double.IsNaN(value.Number))];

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

        if (reader.TryReadPlain(cell, out _))
        {
            _numbers++;
        }
        else if (reader.TryRead(cell, out _))
        {
            _numbers++;
            AddUnit(line, cell);
        }
        else if (reader.IsAmbiguous(cell))
        {
            _numbers++;
            _firstUnclear ??= (line, reader.Complaint(cell));
        }
        else if (!NumberReader.IsMissing(cell))
        {
            _texts++;
            _firstText ??= (line, cell);
            if (_lists.Count < MaxLists && ListCell.Parse(cell) is [_, ..] list)
            {
                _lists.Add(list);
            }
        }
    }

    private void AddUnit(long line, string cell)
    {
        var unit = FormattedNumber.Parse(cell)!.Unit;
        HasPercentages |= unit == "%";
        if (unit.Length > 0 && (_currency ??= unit) != unit)
        {
            _firstUnclear ??= (line, $"is {Wording.Quote(cell)}, where others are in {_currency}. Convert them to one unit.");
        }
    }
}
