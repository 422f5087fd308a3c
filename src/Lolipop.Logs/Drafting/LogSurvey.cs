using Lolipop.Logs.Importing;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Drafting;

/// <summary>What one pass over a log shows of each of its columns, before there is a spec to check it against.</summary>
internal sealed class LogSurvey
{
    private const int EpisodesCompared = 2000;
    private const int StatesSampled = 20_000;

    private readonly List<ColumnProfile> _profiles = [];
    private readonly Dictionary<string, TableRow> _rowOfEpisode = [];
    private readonly HashSet<int> _changing = [];
    private readonly List<string?[]> _stateSample = [];
    private readonly Random _random = new(0);

    public LogSurvey(Stream stream, LogOptions options, CancellationToken cancellation)
    {
        using var table = (options with { Table = options.Table with { OnCandidate = Candidates.Add } }).Open(stream);
        var faults = new Faults();
        Numbers = table.Numbers;
        HasStages = table is StageTable;
        Columns = new LogColumns(table, options, [], []);
        foreach (var row in table.ReadRows())
        {
            cancellation.ThrowIfCancellationRequested();
            Columns = Columns.Known == table.Columns.Count ? Columns : new LogColumns(table, options, [], []);
            _profiles.AddRange(table.Columns.Skip(_profiles.Count).Select(name => new ColumnProfile(name, table.Numbers)));
            if (row.Fault is null)
            {
                Add(row);
            }
            else
            {
                faults.Add(row.Line, row.Fault);
            }
        }

        faults.ThrowIfAny();
        if (Rows == 0 && table.SkippedRows > 0)
        {
            throw TableReader.Invalid("The log has no rewarded decisions.");
        }

        Columns.Require(Role.Action, Role.Reward);
        if (Rows == 0)
        {
            throw TableReader.Invalid("The file has a header but no rows.");
        }
    }

    public LogColumns Columns { get; }

    public NumberReader Numbers { get; }

    public long Rows { get; private set; }

    /// <summary>Whether each line is an episode with a column for each stage.</summary>
    public bool HasStages { get; }

    /// <summary>Whether an episode is known to have several rows.</summary>
    public bool HasLongEpisodes { get; private set; }

    /// <summary>Whether some row names no state.</summary>
    public bool HasStatelessRows { get; private set; }

    public NameCounts States { get; } = new();

    /// <summary>The actions that were taken or offered.</summary>
    public NameCounts Actions { get; } = new();

    /// <summary>The features that a DSJSON log gives its actions.</summary>
    public CandidateSurvey Candidates { get; } = new();

    /// <summary>The cells of the state columns in an even sample of the rows.</summary>
    public IReadOnlyList<string?[]> StateSample => _stateSample;

    public ColumnProfile this[int column] => _profiles[column];

    public bool ChangesWithinEpisodes(int column) => _changing.Contains(column);

    private void Add(TableRow row)
    {
        Rows++;
        for (var column = 0; column < row.Cells.Length && column < _profiles.Count; column++)
        {
            if (row.Stage is null or 0 || Columns.States.Contains(column))
            {
                _profiles[column].Add(row.Line, row[column]);
            }
        }

        AddState(row);
        AddActions(row);
        HasLongEpisodes |= row.Stage > 0;
        if (row[Columns[Role.Episode]] is not { } id || HasStages)
        {
            return;
        }

        if (_rowOfEpisode.TryGetValue(id, out var other))
        {
            HasLongEpisodes = true;
            _changing.UnionWith(Enumerable.Range(0, _profiles.Count)
                .Where(at => row[at] is not null && other[at] is not null && row[at] != other[at]));
        }
        else if (_rowOfEpisode.Count < EpisodesCompared)
        {
            _rowOfEpisode[id] = row;
        }
    }

    private void AddState(TableRow row)
    {
        var name = StateReader.NameAfter(row.History, Columns.States is [var only] ? row[only] : null);
        States.Add(name, row.Line);
        HasStatelessRows |= name is null;
        var slot = Rows <= StatesSampled ? Rows - 1 : _random.NextInt64(Rows);
        if (Columns.States.Length == 0 || slot >= StatesSampled)
        {
            return;
        }

        var cells = Array.ConvertAll(Columns.States, column => row[column]);
        if (slot < _stateSample.Count)
        {
            _stateSample[(int)slot] = cells;
        }
        else
        {
            _stateSample.Add(cells);
        }
    }

    private void AddActions(TableRow row)
    {
        var action = row[Columns[Role.Action]];
        Actions.Add(action, row.Line);

        // A list that lacks the action taken is no list of actions.
        if (ListCell.Parse(row[Columns[Role.Offer]]) is { } offered && offered.Contains(action))
        {
            Array.ForEach(offered, name => Actions.Add(name.Length > 0 ? name : null, row.Line));
        }
    }
}
