using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Reads a row's cells as a learner's spec understands them. Its errors are about one row.</summary>
internal sealed class RowParser(Problem problem, TableReader table, LogOptions options)
{
    /// <summary>The reward of a step that an exploration job ran without reporting one.</summary>
    public const string Unreported = "unreported";

    private readonly ILookup<string, int> _states = BySpelling(problem.States);
    private readonly ILookup<string, int> _actions = BySpelling(problem.Actions);

    public LogColumns Columns { get; private set; } = new(table, options, problem.FeatureNames);

    /// <summary>Takes in the columns that the last row brought.</summary>
    public void Refresh() => Columns = Columns.Known == table.Columns.Count ? Columns : new(table, options, problem.FeatureNames);

    /// <summary>The row's episode id, or null when it has none. What an id can't hold is percent-encoded.</summary>
    public string? ReadId(TableRow row)
    {
        if (row[Columns[Role.Episode]] is not { Length: > 0 } cell)
        {
            return null;
        }

        var id = EpisodeId.Escape(options.IdPrefix + cell);
        return id.Length <= EpisodeId.MaxLength
            ? id
            : throw Fault(
                Role.Episode,
                $"makes an id of {id.Length} characters, and the limit is {EpisodeId.MaxLength}. Shorten or hash it.");
    }

    /// <summary>The id of an episode that has none of its own, from its file's content and its rank there.</summary>
    public string MakeId(ulong digest, long rank) => EpisodeId.Escape($"{options.IdPrefix}log-{digest:x16}-{rank}");

    public LogRow Read(TableRow row)
    {
        var state = row[Columns[Role.State]] is null ? -1 : ReadName(row, Role.State, problem.StateNames, _states);
        var step = new Step(state, ReadName(row, Role.Action, problem.ActionNames, _actions), ReadReward(row));
        return new LogRow(row.Line, ReadStepNumber(row), step, ReadProbability(row), ReadContext(row));
    }

    private static ILookup<string, int> BySpelling(IReadOnlyList<string> names) =>
        names.Index().ToLookup(name => CellText.Spelling(name.Item), name => name.Index);

    private int ReadName(TableRow row, Role role, Names names, ILookup<string, int> spellings)
    {
        var cell = row[Columns[role]] ?? throw Fault(role, "is empty. Fill it in, or remove the episode.");
        if (names.TryFind(cell, out var index))
        {
            return index;
        }

        // A spreadsheet may have rewritten a name that looks like a number.
        return spellings[CellText.Spelling(cell)].ToList() is [var alike] ? alike
            : table.Numbers.Canonical(cell) is { } number && names.TryFind(number, out index) ? index
            : names.Find(cell, Columns.NameOf(role));
    }

    private int ReadStepNumber(TableRow row) => row[Columns[Role.Step]] is null ? -1 : ReadNumber(row, Role.Step) switch
    {
        var number and >= 0 when double.IsInteger(number) && number <= problem.Horizon => (int)number,
        var number => throw Fault(
            Role.Step,
            $"is {Wording.Number(number)}, but the horizon is {problem.Horizon}. Number each episode's steps from 0 or 1."),
    };

    private double ReadReward(TableRow row)
    {
        if (row[Columns[Role.Reward]] == Unreported)
        {
            return double.NaN;
        }

        var reward = ReadNumber(row, Role.Reward);
        problem.Returns.CheckReward(reward, "the reward");
        return reward;
    }

    private double ReadProbability(TableRow row) =>
        NumberReader.IsMissing(row[Columns[Role.Probability]]) ? double.NaN : ReadNumber(row, Role.Probability) switch
        {
            var probability and > 0 and <= 1 => probability,
            var other => throw Fault(
                Role.Probability,
                $"is {Wording.Number(other)}, but it must be above 0 and at most 1. Leave it empty if it isn't known."),
        };

    private double ReadNumber(TableRow row, Role role) =>
        TryRead(row[Columns[role]], out var number) ? number : throw Fault(role, table.Numbers.Complaint(row[Columns[role]]));

    private bool TryRead(string? cell, out double number)
    {
        var isFlag = bool.TryParse(cell, out var flag);
        number = flag ? 1 : 0;
        return isFlag || (cell is not null && table.Numbers.TryRead(cell, out number));
    }

    private Context ReadContext(TableRow row)
    {
        var builder = new ContextBuilder(problem);
        for (var index = 0; index < problem.Features.Count; index++)
        {
            var (feature, cell) = (problem.Features[index], row[Columns.Features[index]]);
            if (feature.Kind == FeatureKind.Category)
            {
                builder.Set(feature, cell ?? "");
            }
            else if (TryRead(cell, out var number))
            {
                builder.Set(feature, number);
            }
            else if (!NumberReader.IsMissing(cell))
            {
                throw new InvalidInputException($"{Wording.Shorten(feature.Name)} {table.Numbers.Complaint(cell)}");
            }
        }

        return builder.Build();
    }

    private InvalidInputException Fault(Role role, string complaint) => new($"{Columns.NameOf(role)} {complaint}");
}
