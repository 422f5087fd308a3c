using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>
/// A whole log that was found to fit a spec, in bounded memory. Rows are sorted by episode to bring them together,
/// and episodes by line to restore the file's order, which a learner's <c>window</c> depends on.
/// </summary>
internal sealed class CheckedLog : IDisposable
{
    private readonly Problem _problem;
    private readonly SpillingSorter _episodes;
    private readonly Faults _faults = new();
    private readonly CutOffCheck _cutOff = new();
    private readonly CancellationToken _cancellation;
    private long? _firstWithoutId;
    private bool _sawCells;

    private CheckedLog(Problem problem, LogOptions options, CancellationToken cancellation)
    {
        _problem = problem;
        _episodes = new SpillingSorter(options.Scratch, options.SortMemoryBytes);
        _cancellation = cancellation;
    }

    public long Rows { get; private set; }

    public long SkippedRows { get; private set; }

    public long Episodes { get; private set; }

    /// <summary>How many episodes have a probability at every step.</summary>
    public long EpisodesWithProbabilities { get; private set; }

    /// <summary>How many episodes the log stops before the end of.</summary>
    public long Unfinished { get; private set; }

    public IReadOnlyList<string> IgnoredColumns { get; private set; } = [];

    /// <summary>The spec's features that no column holds.</summary>
    public IReadOnlyList<string> MissingFeatures { get; private set; } = [];

    /// <summary>What may have been read otherwise than it was meant.</summary>
    public IReadOnlyList<string> Warnings { get; private set; } = [];

    /// <exception cref="InvalidInputException">The log has faults, which the message lists by line.</exception>
    public static CheckedLog Read(Stream stream, Problem problem, LogOptions options, CancellationToken cancellation = default)
    {
        var log = new CheckedLog(problem, options, cancellation);
        try
        {
            var table = options.Table with { IsKnownAction = name => problem.ActionNames.TryFind(name, out _) };
            log.Check(stream, options with { Table = table });
            return log;
        }
        catch
        {
            log.Dispose();
            throw;
        }
    }

    /// <summary>The episodes in the file's order, each with the context of its first step. They can be read again.</summary>
    public IEnumerable<LoggedEpisode> ReadEpisodes() =>
        _episodes.Read().Select(record => LogRow.FromBytes(record.Value))
            .Select(episode => LogRow.ToEpisode(episode.Id, episode.Rows, _problem.Horizon));

    public void Dispose() => _episodes.Dispose();

    private void Check(Stream stream, LogOptions options)
    {
        foreach (var feature in options.Features.Keys)
        {
            _problem.FeatureNames.Find(feature, "The feature option");
        }

        var times = new TimeReader(DateOrder.Of(stream, options));
        using var table = options.Open(stream);
        using var rows = new SpillingSorter(options.Scratch, options.SortMemoryBytes);
        var parser = new RowParser(_problem, table, options, times);
        var keys = new RowKeys(table);
        try
        {
            ReadRows(table, parser, keys, rows);
        }
        catch (InvalidInputException) when (_faults.Any)
        {
            // A missing column explains the faults of all the rows.
            RequireColumns(table, parser.Columns);
            throw;
        }

        RequireColumns(table, parser.Columns);
        if (_firstWithoutId is { } line && parser.Columns[Role.Episode] >= 0 && !table.RowsAreEpisodes)
        {
            _faults.Add(line, $"{parser.Columns.NameOf(Role.Episode)} is empty. Give every row its episode's id.");
        }

        _faults.ThrowIfAny();
        SkippedRows = table.SkippedRows;
        if (Rows == 0)
        {
            throw TableReader.Invalid(
                SkippedRows > 0 ? "The log has no rewarded decisions." : "The file has a header but no rows.");
        }

        var assembler = new EpisodeAssembler(_problem, parser.Order, _faults);
        Assemble(rows, assembler, parser, keys);
        _faults.ThrowIfAny();
        Report(table, parser, assembler.Ties);
    }

    private void RequireColumns(TableReader table, LogColumns columns)
    {
        // Without ids, the rows of a longer log would silently become episodes that each ended at once.
        var needsIds = _problem.Horizon > 1 && table is not StageTable;
        if (_sawCells)
        {
            columns.Require(needsIds ? [Role.Action, Role.Reward, Role.Episode] : [Role.Action, Role.Reward]);
        }
    }

    private void ReadRows(TableReader table, RowParser parser, RowKeys keys, SpillingSorter rows)
    {
        foreach (var row in table.ReadRows())
        {
            _cancellation.ThrowIfCancellationRequested();
            Rows += row.Stage > 0 ? 0 : 1;
            _sawCells |= row.Fault is null;
            parser.Refresh();
            if (Parse(parser, row) is not var (id, parsed))
            {
                continue;
            }

            _firstWithoutId ??= id is null ? row.Line : null;
            rows.Add(id ?? keys.Of(row), LogRow.ToBytes("", [parsed]));
            if (rows.Bytes > TableReader.MaxUnpackedBytes)
            {
                throw TableReader.Invalid(
                    "The log needs over 8 GiB to sort. Split it into several files, keeping each episode in one.");
            }
        }
    }

    private (string? Id, LogRow Row)? Parse(RowParser parser, TableRow row)
    {
        try
        {
            return row.Fault is null ? (parser.ReadId(row), parser.Read(row)) : throw new InvalidInputException(row.Fault);
        }
        catch (InvalidInputException error)
        {
            _faults.Add(row.Line, error.Message);
            return null;
        }
    }

    private void Assemble(SpillingSorter rows, EpisodeAssembler assembler, RowParser parser, RowKeys keys)
    {
        string? current = null;
        var unnamed = 0L;
        foreach (var (key, value) in rows.Read())
        {
            _cancellation.ThrowIfCancellationRequested();
            if (current is not null && key != current)
            {
                Finish(current);
            }

            current = key;
            assembler.Add(LogRow.FromBytes(value).Rows[0]);
        }

        Finish(current!);

        void Finish(string key)
        {
            if (assembler.Finish(RowKeys.IsOne(key) ? "" : key) is { } steps)
            {
                Keep(RowKeys.IsOne(key) ? parser.MakeId(keys.Digest, unnamed++) : key, steps);
                _cutOff.Add(steps, parser.Order.ByTime ? steps[0].Order : steps[0].Start.Time?.UtcTicks ?? steps[0].Line);
            }
        }
    }

    private void Keep(string id, LogRow[] steps)
    {
        _episodes.Add($"{steps[0].Line:x12}", LogRow.ToBytes(id, steps));
        EpisodesWithProbabilities += steps.Any(step => double.IsNaN(step.Probability)) ? 0 : 1;
        Unfinished += steps[^1].Next >= 0 && steps.Length < _problem.Horizon ? 1 : 0;
        Episodes++;
    }

    private void Report(TableReader table, RowParser parser, long ties)
    {
        var columns = parser.Columns;
        var passedOver = parser.PassedOver.Keys.Where(role => role != Role.Next || !parser.SawNext).Select(role => columns[role]);
        IgnoredColumns = [.. columns.Unused.Union(passedOver).Where(at => at >= 0).Order().Select(at => table.Columns[at])];
        MissingFeatures = [.. _problem.FeatureNames.Where((_, index) => columns.Features[index].Column < 0)];

        var marksEnds = table is StageTable || parser.SawNext
            || (columns.Nexts.Length > 0 && !parser.PassedOver.ContainsKey(Role.Next));
        string?[] warnings =
        [
            marksEnds ? null : _cutOff.Warning,
            parser.SawNext && parser.PassedOver.TryGetValue(Role.Next, out var end)
                ? $"{columns.NameOf(Role.Next)} has {Wording.Quote(end)}, which isn't a state, so it was read as an end."
                : null,
            parser.PassedOver.TryGetValue(Role.Time, out var time) && TimeReader.IsAmbiguous(time)
                ? $"Times weren't kept: {columns.NameOf(Role.Time)} {OrderReader.Complaint(time)}"
                : null,
            ties > 0 ? $"{ties} episodes have steps at the same time, which were taken in the file's order." : null,
        ];
        Warnings = [.. warnings.OfType<string>()];
    }
}
