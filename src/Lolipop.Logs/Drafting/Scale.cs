using System.Text.Json.Nodes;
using Lolipop.Core.Input;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Drafting;

/// <summary>The levels of one state column: its texts or ranges, and last, if it has gaps, the level of no value.</summary>
internal sealed class Scale
{
    private readonly NumberReader _reader;
    private readonly double[] _numbers = [];
    private readonly OrderedDictionary<string, string> _texts = [];
    private readonly bool _isBinned;

    public Scale(ColumnProfile profile, IEnumerable<string?> sample, int ranges, bool hasGaps, NumberReader reader)
    {
        Name = profile.Name;
        _reader = reader;
        _isBinned = ranges < int.MaxValue;
        if (_isBinned)
        {
            var numbers = sample.Select(Read).OfType<double>().Order().ToArray();
            _numbers = Typical(numbers, ranges) is { Length: > 1 } typical
                ? typical : Typical([.. numbers.Distinct()], ranges);
        }
        else if (profile.IsNumeric)
        {
            _numbers = [.. profile.Numbers().Select(value => value.Number).Distinct().Order()];
        }
        else
        {
            var commonest = profile.Values.OrderByDescending(value => value.Value).Select(value => value.Key);
            _texts = new(commonest.DistinctBy(CellText.Spelling).Order(StringComparer.Ordinal)
                .Select(text => KeyValuePair.Create(CellText.Spelling(text), text)));
        }

        Levels = Known + (hasGaps || Known == 0 ? 1 : 0);
    }

    public string Name { get; }

    public int Levels { get; }

    private int Known => _numbers.Length + _texts.Count;

    public int LevelOf(string? cell) =>
        _numbers.Length > 0 && Read(cell) is { } number ? Bins.Nearest(_numbers, number)
        : cell is not null && _texts.IndexOf(CellText.Spelling(cell)) is >= 0 and var level ? level
        : Known;

    public JsonValue? ValueOf(int level) =>
        level == Known ? null
            : _numbers.Length > 0 ? JsonValue.Create(_numbers[level]) : JsonValue.Create(_texts.GetAt(level).Value);

    public string Describe(int level)
    {
        string Edge(int after) => Wording.Number(Bins.EdgeAfter(_numbers, after));

        return level == Known ? $"{Name} unknown"
            : _numbers.Length == 0 ? $"{Name} {_texts.GetAt(level).Value}"
            : !_isBinned || _numbers.Length == 1 ? $"{Name} {Wording.Number(_numbers[level])}"
            : level == 0 ? $"{Name} under {Edge(0)}"
            : level == Known - 1 ? $"{Name} {Edge(level - 1)} or more"
            : $"{Name} {Edge(level - 1)} to under {Edge(level)}";
    }

    /// <summary>The medians of equal shares of some ascending numbers, in as few digits as tell them well apart.</summary>
    private static double[] Typical(double[] sorted, int ranges)
    {
        double[] medians = sorted.Length == 0
            ? []
            : [.. Enumerable.Range(0, ranges)
                .Select(range => sorted[(int)((range + 0.5) * sorted.Length / ranges)]).Distinct()];
        var tolerance = medians.Zip(medians.Skip(1), (low, high) => (high - low) / 10).DefaultIfEmpty().Min();
        return Array.ConvertAll(medians, median => Enumerable.Range(1, 17)
            .Select(digits => Wording.Round(median, digits))
            .First(rounded => Math.Abs(rounded - median) <= tolerance));
    }

    private double? Read(string? cell) => _reader.TryReadFlagOrNumber(cell, out var number) ? number : null;
}
