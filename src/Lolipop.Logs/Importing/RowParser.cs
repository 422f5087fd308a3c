using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Reads a row's cells as a learner's spec understands them. Its errors are about one row.</summary>
internal sealed class RowParser(Problem problem, TableReader table, LogOptions options, TimeReader times)
{
    /// <summary>The reward of a step that an exploration job ran without reporting one.</summary>
    public const string Unreported = "unreported";

    /// <summary>One episode stands for at most a million.</summary>
    private const double LargestDropProbability = 0.999_999;

    private readonly StateReader _states = new(problem, table);
    private readonly NameReader _actions = new(problem.ActionNames, table.Numbers);
    private readonly Dictionary<Role, string> _passedOver = [];

    public LogColumns Columns { get; private set; } = Find(problem, table, options);

    public OrderReader Order { get; } = new(table, times);

    /// <summary>For each optional role, the first cell that was passed over as being of another kind.</summary>
    public IReadOnlyDictionary<Role, string> PassedOver => _passedOver;

    /// <summary>Whether any row names a state as its next.</summary>
    public bool SawNext { get; private set; }

    /// <summary>Takes in the columns that the last row brought.</summary>
    public void Refresh() => Columns = Columns.Known == table.Columns.Count ? Columns : Find(problem, table, options);

    /// <summary>The row's episode id, or null when it has none. What an id can't hold is percent-encoded.</summary>
    public string? ReadId(TableRow row)
    {
        if (row[Columns[Role.Episode]] is not { Length: > 0 } cell)
        {
            return null;
        }

        var id = EpisodeId.Escape(options.IdPrefix + cell);
        return !Characters.Exceed(id, EpisodeId.MaxLength)
            ? id
            : throw Fault(
                Role.Episode,
                $"makes an id of {Characters.Count(id)} characters, and the limit is {EpisodeId.MaxLength}. Shorten or hash it.");
    }

    /// <summary>The id of an episode that has none of its own, from its file's content and its rank there.</summary>
    public string MakeId(ulong digest, long rank) => EpisodeId.Escape($"{options.IdPrefix}log-{digest:x16}-{rank}");

    public LogRow Read(TableRow row)
    {
        var state = _states.Read(row, Columns.States);
        var action = _actions.Require(
            row[Columns[Role.Action]] ?? throw Fault(Role.Action, "is empty. Fill it in, or remove the episode."),
            Columns.NameOf(Role.Action));
        var step = new Step(state, action, ReadReward(row));
        var (timeOrder, time) = ReadTime(row);
        var (order, stepTime) = Order.Read(row, Columns, timeOrder);
        var start = new StartFacts(time ?? stepTime, ReadHoldout(row), ReadOffer(row), ReadFrequency(row));
        var context = ContextCells.Read(problem, table, row, Columns.Features);
        return new LogRow(row.Line, order, step, ReadProbability(row, order), ReadNext(row), context, start);
    }

    private static LogColumns Find(Problem problem, TableReader table, LogOptions options) =>
        new(table, options, problem.FeatureNames, [.. problem.StateFeatures.Declared.Select(feature => feature.Name)]);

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

    private double ReadProbability(TableRow row, double order) => Columns.Probabilities switch
    {
        [var constant] => constant,
        [_, ..] byStage => row.Stage < byStage.Length
            ? byStage[(int)order]
            : throw Fault(Role.Probability, "needs a constant for each column of actions. Give those, or just one."),
        _ when NumberReader.IsMissing(row[Columns[Role.Probability]]) => double.NaN,
        _ => ReadNumber(row, Role.Probability) switch
        {
            var probability and > 0 and <= 1 => probability,
            var other => throw Fault(
                Role.Probability,
                $"is {Wording.Number(other)}, but it must be above 0 and at most 1. Leave it empty if it isn't known."),
        },
    };

    private double ReadFrequency(TableRow row) =>
        NumberReader.IsMissing(row[Columns[Role.Pdrop]]) ? 1 : ReadNumber(row, Role.Pdrop) switch
        {
            var dropped and >= 0 and <= LargestDropProbability => 1 / (1 - dropped),
            var other => throw Fault(
                Role.Pdrop,
                $"is {Wording.Number(other)}, but the chance of being dropped from the log must be at least 0 and below 1."),
        };

    private (double Order, DateTimeOffset? Time) ReadTime(TableRow row)
    {
        if (Optional(row, Role.Time) is not { } cell)
        {
            return (double.NaN, null);
        }

        if (Order.TryReadTime(cell, out var order, out var time))
        {
            return (order, time);
        }

        PassOver(Role.Time, cell, OrderReader.Complaint(cell));
        return (double.NaN, null);
    }

    private bool ReadHoldout(TableRow row)
    {
        if (Optional(row, Role.Holdout) is not { } cell)
        {
            return false;
        }

        if (CellText.AsFlag(cell) is null)
        {
            PassOver(Role.Holdout, cell, $"is {Wording.Quote(cell)}, but it must be true or false.");
        }

        return CellText.AsFlag(cell) == true;
    }

    private Offer ReadOffer(TableRow row) => (ReadActions(row, Role.Offer), ReadActions(row, Role.Exclude)) switch
    {
        ([], []) => Offer.Everything,
        var (offered, excluded) => new Offer(offered is [] ? null : offered, excluded),
    };

    /// <summary>Actions that the spec lacks are left out: they were never chosen, or their rows would be refused.</summary>
    private int[] ReadActions(TableRow row, Role role)
    {
        if (Optional(row, role) is not { } cell)
        {
            return [];
        }

        var names = options.Names(role) ? ListCell.Items(cell, table) : ListCell.Parse(cell);
        int[] actions = [.. (names ?? []).Select(_actions.Find).OfType<int>().Distinct().Order()];
        if (names is null || (role == Role.Offer && names.Length > 0 && actions.Length == 0))
        {
            PassOver(role, cell, $"is {Wording.Quote(cell)}, but it must be a list of actions.");
        }

        return actions;
    }

    /// <summary>A next state that the spec lacks, such as "done", is an end.</summary>
    private int ReadNext(TableRow row)
    {
        if (row.IsEmptyIn(Columns.Nexts))
        {
            return -1;
        }

        var next = _states.Find(row, Columns.Nexts, Columns.States);
        SawNext |= next is not null;
        if (next is null && !NumberReader.IsMissing(row[Columns.Nexts[0]]))
        {
            _passedOver.TryAdd(Role.Next, row[Columns.Nexts[0]]!);
        }

        return next ?? -1;
    }

    private string? Optional(TableRow row, Role role) =>
        row[Columns[role]] is var cell && NumberReader.IsMissing(cell) ? null : cell;

    /// <summary>A column that only happens to have a role's name is no fault, but one that the user named is.</summary>
    private void PassOver(Role role, string cell, string complaint)
    {
        if (options.Names(role))
        {
            throw Fault(role, complaint);
        }

        _passedOver.TryAdd(role, cell);
    }

    private double ReadNumber(TableRow row, Role role) => table.Numbers.TryReadFlagOrNumber(row[Columns[role]], out var number)
        ? number
        : throw Fault(role, table.Numbers.Complaint(row[Columns[role]]));

    private InvalidInputException Fault(Role role, string complaint) => new($"{Columns.NameOf(role)} {complaint}");
}
