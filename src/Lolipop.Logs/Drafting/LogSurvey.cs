using Lolipop.Core.Input;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Drafting;

/// <summary>What one pass over a log shows of each of its columns, before there is a spec to check it against.</summary>
internal sealed class LogSurvey
{
    private const int EpisodesCompared = 2000;

    private readonly List<ColumnProfile> _profiles = [];
    private readonly Dictionary<string, TableRow> _rowOfEpisode = [];
    private readonly HashSet<int> _changing = [];
    private double _firstStep = 1;
    private double _lastStep;

    public LogSurvey(Stream stream, LogOptions options)
    {
        using var table = options.Open(stream);
        var faults = new Faults();
        Columns = new LogColumns(table, options, []);
        foreach (var row in table.ReadRows())
        {
            Columns = Columns.Known == table.Columns.Count ? Columns : new LogColumns(table, options, []);
            _profiles.AddRange(table.Columns.Skip(_profiles.Count).Select(name => new ColumnProfile(name, table.Numbers)));
            if (row.Fault is null)
            {
                Add(row, table.Numbers);
            }
            else
            {
                faults.Add(row.Line, row.Fault);
            }
        }

        faults.ThrowIfAny();
        Columns.Require(Role.Action, Role.Reward);
        if (_profiles.Count == 0)
        {
            throw TableReader.Invalid("The file has a header but no rows.");
        }
    }

    public LogColumns Columns { get; }

    public int Horizon => (int)Math.Clamp(_lastStep - _firstStep + 1, 1, int.MaxValue);

    public ColumnProfile this[int column] => _profiles[column];

    /// <summary>Why a column would make a poor feature, or null when it wouldn't.</summary>
    public string? Objection(int column) => _profiles[column] switch
    {
        { Filled: 0 } => "It is empty.",
        { Doubt: { } doubt } => doubt,
        _ when _changing.Contains(column) => "It changes within an episode, so it may not be known at the start.",
        { IsNumeric: false, Values.Count: > 20 and var values, Filled: var filled }
            when values * 2 >= Math.Min(filled, ColumnProfile.MaxValues) =>
            "It has too many different values, like an id or a time.",
        _ => null,
    };

    /// <summary>
    /// A role's values in order, without a lone misspelling of a common one, which an import reads as that one.
    /// </summary>
    public List<string> Names(Role role)
    {
        var counts = Columns[role] < 0 ? [] : _profiles[Columns[role]].Values.ToList();
        if (counts.Count == ColumnProfile.MaxValues)
        {
            throw TableReader.Invalid(
                $"{Wording.Quote(Columns.NameOf(role))} has thousands of different values. Is it the right column?");
        }

        var common = counts.Where(name => name.Value > 4).Select(name => CellText.Spelling(name.Key)).ToHashSet();
        var names = counts.Where(name => name.Value > 1 || !common.Contains(CellText.Spelling(name.Key)))
            .Select(name => name.Key);
        return [.. names.OrderBy(name => name.All(char.IsAsciiDigit) ? name.PadLeft(20, '0') : name, StringComparer.Ordinal)];
    }

    private void Add(TableRow row, NumberReader numbers)
    {
        for (var column = 0; column < row.Cells.Length && column < _profiles.Count; column++)
        {
            _profiles[column].Add(row.Line, row[column]);
        }

        if (row[Columns[Role.Step]] is { } cell && numbers.TryRead(cell, out var step))
        {
            (_firstStep, _lastStep) = (step == 0 ? 0 : _firstStep, Math.Max(_lastStep, step));
        }

        if (row[Columns[Role.Episode]] is not { } id)
        {
            return;
        }

        if (_rowOfEpisode.TryGetValue(id, out var other))
        {
            _changing.UnionWith(Enumerable.Range(0, _profiles.Count)
                .Where(at => row[at] is not null && other[at] is not null && row[at] != other[at]));
        }
        else if (_rowOfEpisode.Count < EpisodesCompared)
        {
            _rowOfEpisode[id] = row;
        }
    }
}
