using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>
/// Tells a row's state from its name, or from measurements in columns named after the spec's <c>stateFeatures</c>. Then it is
/// the state whose texts are the row's and whose numbers are nearest.
/// </summary>
internal sealed class StateReader(Problem problem, TableReader table)
{
    private const int MostRemembered = 100_000;

    private readonly NameReader _names = new(problem.StateNames, table.Numbers);
    private readonly Dictionary<string, Measure?> _measures = [];
    private readonly Dictionary<string, int?> _byLevels = [];

    /// <summary>The name of a trial's state that recalls the actions before it.</summary>
    public static string? NameAfter(string? history, string? state) =>
        history is null ? state : state is null ? $"after {history}" : $"{state} after {history}";

    /// <summary>The state, or -1 when the row gives none.</summary>
    public int Read(TableRow row, int[] columns) => Find(row, columns, columns) ?? Unknown(row, columns);

    /// <summary>The state that some cells tell, if any.</summary>
    /// <param name="row">The row.</param>
    /// <param name="columns">The cells' columns.</param>
    /// <param name="namesakes">For each, the column whose name says which of the states' features it is.</param>
    public int? Find(TableRow row, int[] columns, int[] namesakes)
    {
        var cell = columns is [var only] ? row[only] : null;
        if (row.History is not null && _names.Find(NameAfter(row.History, cell)!) is { } recalling)
        {
            return recalling;
        }

        return (cell is null ? null : _names.Find(cell)) ?? (columns.Length > 0 ? ByMeasures(row, columns, namesakes) : null);
    }

    /// <summary>Gives -1 for a row with no state, and refuses any other.</summary>
    private int Unknown(TableRow row, int[] columns)
    {
        if (row.IsEmptyIn(columns))
        {
            return -1;
        }

        if (columns is [var only] && MeasureOf(only) is null)
        {
            return _names.Require(row[only]!, Wording.Shorten(table.Columns[only]));
        }

        throw new InvalidInputException(Array.FindIndex(columns, column => MeasureOf(column) is null) is var at and >= 0
            ? $"{Wording.Shorten(table.Columns[columns[at]])} is part of the state, but the spec's stateFeatures don't have it. "
                + "Draft the spec with the same state columns."
            : $"no state has {string.Join(", ", columns.Select(column => Show(row, column)))}. Add one, with its stateFeatures.");
    }

    private int? ByMeasures(TableRow row, int[] columns, int[] namesakes)
    {
        var measures = Array.ConvertAll(namesakes, MeasureOf);
        if (columns.Length != measures.Length || measures.Contains(null))
        {
            return null;
        }

        var levels = measures.Zip(columns, (measure, column) => measure!.LevelOf(row[column], table.Numbers)).ToArray();
        var key = string.Join(',', levels);
        if (!_byLevels.TryGetValue(key, out var state))
        {
            state = Nearest(measures!, levels);
            if (_byLevels.Count < MostRemembered)
            {
                _byLevels.Add(key, state);
            }
        }

        return state;
    }

    private int? Nearest(Measure[] measures, int[] levels)
    {
        double Distance(int state) => measures.Zip(levels, (measure, level) => measure.Distance(state, level)).Sum();

        var nearest = Enumerable.Range(0, problem.States.Count).MinBy(Distance);
        return double.IsFinite(Distance(nearest)) ? nearest : null;
    }

    private string Show(TableRow row, int column) =>
        $"{Wording.Shorten(table.Columns[column])} {Wording.Quote(row[column] ?? "")}";

    private Measure? MeasureOf(int column)
    {
        var name = table.Columns[column];
        if (!_measures.TryGetValue(name, out var measure))
        {
            var declared = problem.StateFeatures.Declared;
            var feature = declared.FirstOrDefault(feature => feature.Name == name)
                ?? declared.FirstOrDefault(feature => CellText.Key(feature.Name) == CellText.Key(name));
            measure = feature is null ? null : new Measure(feature);
            _measures.Add(name, measure);
        }

        return measure;
    }

    /// <summary>One of the states' features, with its different values numbered as levels.</summary>
    private sealed class Measure
    {
        private const int Absent = -1;
        private const int Unknown = -2;

        private readonly bool _isNumber;
        private readonly double[] _numbers;
        private readonly Dictionary<string, int> _texts = [];
        private readonly int[] _levelOfState;

        public Measure(DeclaredFeature feature)
        {
            var states = Enumerable.Range(0, feature.Values.Length);
            _isNumber = feature.Kind == FeatureKind.Number;
            _numbers = [.. states.Select(feature.NumberAt).Where(double.IsFinite).Distinct().Order()];
            foreach (var text in feature.Values.OfType<string>())
            {
                _texts.TryAdd(CellText.Spelling(text), _texts.Count);
            }

            _levelOfState = [.. states.Select(state => feature.Values[state] switch
            {
                null => Absent,
                string text => _texts[CellText.Spelling(text)],
                _ => Array.BinarySearch(_numbers, feature.NumberAt(state)),
            })];
        }

        public int LevelOf(string? cell, NumberReader numbers)
        {
            if (cell is not null && _texts.TryGetValue(CellText.Spelling(cell), out var level))
            {
                return level;
            }

            return NumberReader.IsMissing(cell) ? Absent
                : _isNumber && numbers.TryReadFlagOrNumber(cell, out var number) ? Bins.Nearest(_numbers, number)
                : Unknown;
        }

        public double Distance(int state, int level)
        {
            var own = _levelOfState[state];
            return own == level ? 0
                : _isNumber && own >= 0 && level >= 0 ? Math.Abs(own - level) / (double)_numbers.Length
                : double.PositiveInfinity;
        }
    }
}
