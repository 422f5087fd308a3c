using System.IO.Hashing;
using System.Runtime.InteropServices;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>
/// A whole log that was found to fit a spec, in bounded memory. Rows are sorted by episode to bring them together,
/// and episodes by line to restore the file's order, which a learner's <c>window</c> depends on.
/// </summary>
internal sealed class CheckedLog : IDisposable
{
    private const long MostSortedBytes = 8L << 30;

    private readonly SpillingSorter _episodes;
    private readonly Faults _faults = new();
    private readonly CancellationToken _cancellation;
    private int _firstNumber = 1;
    private long? _firstWithoutId;
    private ulong _digest;
    private bool _sawCells;

    private CheckedLog(LogOptions options, CancellationToken cancellation) =>
        (_episodes, _cancellation) = (new SpillingSorter(options.SortMemoryBytes), cancellation);

    public long Rows { get; private set; }

    public long SkippedRows { get; private set; }

    public long Episodes { get; private set; }

    /// <summary>How many episodes have a probability at every step.</summary>
    public long EpisodesWithProbabilities { get; private set; }

    public IReadOnlyList<string> IgnoredColumns { get; private set; } = [];

    /// <summary>The spec's features that no column holds.</summary>
    public IReadOnlyList<string> MissingFeatures { get; private set; } = [];

    /// <exception cref="InvalidInputException">The log has faults, which the message lists by line.</exception>
    public static CheckedLog Read(Stream stream, Problem problem, LogOptions options, CancellationToken cancellation = default)
    {
        var log = new CheckedLog(options, cancellation);
        try
        {
            log.Check(stream, problem, options);
            return log;
        }
        catch
        {
            log.Dispose();
            throw;
        }
    }

    /// <summary>The episodes in the file's order, each with the context of its first step. They can be read again.</summary>
    public IEnumerable<LoggedEpisode> ReadEpisodes() => _episodes.Read().Select(record =>
    {
        var (id, rows) = LogRow.FromBytes(record.Value);
        return new LoggedEpisode(
            id, new(rows[0].Context, [.. rows.Select(row => row.Step)]), [.. rows.Select(row => row.Probability)]);
    });

    public void Dispose() => _episodes.Dispose();

    /// <summary>Hashes all of a row, ignored columns too, but not its column order or how it spells numbers.</summary>
    private static ulong Hash(TableRow row, TableReader table, List<ulong> columns)
    {
        static ulong Of(string text) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text.AsSpan()));

        columns.AddRange(table.Columns.Skip(columns.Count).Select(name => Of(CellText.Key(name))));
        var hash = 0UL;
        for (var column = 0; column < columns.Count; column++)
        {
            if (row[column] is { Length: > 0 } cell)
            {
                var value = table.Numbers.TryRead(cell, out var number) ? BitConverter.DoubleToUInt64Bits(number) : Of(cell);
                hash += Draw.Mix(columns[column], value);
            }
        }

        return Draw.Mix(hash, 0);
    }

    private void Check(Stream stream, Problem problem, LogOptions options)
    {
        foreach (var feature in options.Features.Keys)
        {
            problem.FeatureNames.Find(feature, "The feature option");
        }

        using var table = options.Open(stream);
        using var rows = new SpillingSorter(options.SortMemoryBytes);
        var parser = new RowParser(problem, table, options);
        try
        {
            ReadRows(table, parser, rows);
        }
        catch (InvalidInputException) when (parser.Columns[Role.Action] < 0 || parser.Columns[Role.Reward] < 0)
        {
            // A missing column explains the faults of all the rows.
            RequireColumns(problem, parser.Columns);
            throw;
        }

        RequireColumns(problem, parser.Columns);
        if (_firstWithoutId is { } line && parser.Columns[Role.Episode] >= 0)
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

        IgnoredColumns = [.. parser.Columns.Unused.Select(column => table.Columns[column])];
        MissingFeatures = [.. problem.FeatureNames.Where((_, index) => parser.Columns.Features[index] < 0)];
        Assemble(rows, parser, new EpisodeAssembler(problem, _firstNumber, _faults));
        _faults.ThrowIfAny();
    }

    private void RequireColumns(Problem problem, LogColumns columns)
    {
        // Without ids, the rows of a longer log would silently become episodes that each ended at once.
        if (_sawCells)
        {
            columns.Require(problem.Horizon > 1 ? [Role.Action, Role.Reward, Role.Episode] : [Role.Action, Role.Reward]);
        }
    }

    private void ReadRows(TableReader table, RowParser parser, SpillingSorter rows)
    {
        var columnHashes = new List<ulong>();
        foreach (var row in table.ReadRows())
        {
            _cancellation.ThrowIfCancellationRequested();
            Rows++;
            _sawCells |= row.Fault is null;
            parser.Refresh();
            if (Parse(parser, row) is not var (id, parsed))
            {
                continue;
            }

            _firstNumber = parsed.Number == 0 ? 0 : _firstNumber;
            var hash = id is null ? Hash(row, table, columnHashes) : 0;
            _digest += hash;
            _firstWithoutId ??= id is null ? row.Line : null;
            rows.Add(id ?? $"{hash:x16}", LogRow.ToBytes("", [parsed]));
            if (rows.Bytes > MostSortedBytes)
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

    /// <summary>
    /// Rows without ids are an episode each, named after the file's content, so the same file gives the same ids.
    /// </summary>
    private void Assemble(SpillingSorter rows, RowParser parser, EpisodeAssembler assembler)
    {
        var hasIds = _firstWithoutId is null;
        string? current = null;
        foreach (var (key, value) in rows.Read())
        {
            _cancellation.ThrowIfCancellationRequested();
            if (current is not null && (key != current || !hasIds))
            {
                Finish(current);
            }

            current = hasIds ? key : "";
            assembler.Add(current, LogRow.FromBytes(value).Rows[0]);
        }

        Finish(current!);

        void Finish(string id)
        {
            if (assembler.Finish(id) is { } steps)
            {
                _episodes.Add($"{steps[0].Line:x12}", LogRow.ToBytes(hasIds ? id : parser.MakeId(_digest, Episodes), steps));
                EpisodesWithProbabilities += steps.Any(step => double.IsNaN(step.Probability)) ? 0 : 1;
                Episodes++;
            }
        }
    }
}
