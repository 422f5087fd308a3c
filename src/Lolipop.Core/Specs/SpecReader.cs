using System.Text.Json;
using Lolipop.Core.Dynamics;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Specs;

/// <summary>
/// Reads and checks specs. Whether the named oracle and solver exist is for the learner to say.
/// </summary>
internal static class SpecReader
{
    private static readonly string[] SharedFields =
    [
        .. ProblemReader.Fields, .. ProblemReader.DescriptionFields,
        "stationary", "oracle", "models", "tuning", "coverSolver", "delta", "seed", "episodeTimeout", "shards",
    ];

    private static readonly string[] LearnerFields =
    [
        .. SharedFields,
        "schedule", "totalEpisodes", "window", "defaultReward", "outcomeDelay", "baseline", "holdoutShare", "mode", "ignore",
    ];

    private static readonly string[] JobFields = [.. SharedFields, "episodes", "epsilon"];

    /// <summary>Reads a learner's spec.</summary>
    /// <param name="json">The spec.</param>
    /// <param name="defaultSeed">The seed when neither the spec nor <paramref name="previous"/> gives one.</param>
    /// <param name="previous">The spec that this one replaces, which it must be compatible with.</param>
    public static LearnerSpec ReadLearner(JsonElement json, long defaultSeed = 0, LearnerSpec? previous = null)
    {
        var root = Root(json, LearnerFields);
        var problem = ProblemReader.Read(root, needsReturns: true, previous?.Problem);
        var spec = ReadRollout(root, ReadSchedule(root, ReadShared(root, problem, previous?.Seed ?? defaultSeed)));
        spec = spec with
        {
            DefaultReward = root["defaultReward"].Optional?.Number() ?? spec.DefaultReward,
            OutcomeDelay = root["outcomeDelay"].Optional?.Duration(TimeSpan.Zero, SpecLimits.Timeout) ?? spec.OutcomeDelay,
            Ignore = [.. (root["ignore"].Optional?.Items(LearnerSpec.MostIgnored) ?? []).Select(ReadPeriod)],
            Shards = root["shards"].Optional is null ? previous?.Shards ?? spec.Shards : spec.Shards,
        };
        problem.Returns.CheckReward(spec.DefaultReward, "defaultReward");
        return previous is null ? spec : SpecEvolution.Check(previous, spec);
    }

    /// <summary>Reads an exploration job's spec.</summary>
    public static LearnerSpec ReadJob(JsonElement json, long defaultSeed = 0)
    {
        var root = Root(json, JobFields);
        var problem = ProblemReader.Read(root, needsReturns: false);
        ProblemReader.CheckCoverSize(root, problem, "an exploration job");
        return ReadShared(root, problem, defaultSeed) with
        {
            // Each of the two epochs needs an episode for every layer.
            Budget = root["episodes"].Integer(2 * problem.Horizon, SpecLimits.Budget),
            Epsilon = root["epsilon"].Optional?.Number(1e-6, 1),
        };
    }

    private static JsonField Root(JsonElement json, string[] fields) =>
        new JsonField(json, "") is var root && root["steps"].IsPresent
            ? throw root.Refuse("has steps, so it is a world. A spec has none, and gives each feature as its type")
            : root.WithOnly(fields);

    private static TimeRange ReadPeriod(JsonField period, int index) =>
        TimeRange.Parse(period.WithOnly(["from", "to"])["from"].Text(), period["to"].Text(), $"ignore[{index}].");

    private static LearnerSpec ReadShared(JsonField root, Problem problem, long defaultSeed)
    {
        var spec = new LearnerSpec(problem);
        spec = spec with
        {
            Stationary = root["stationary"].Optional?.Boolean() ?? spec.Stationary,
            Oracle = root["oracle"].Optional?.Text() ?? spec.Oracle,
            Tuning = root["tuning"].Optional?.OneOf("calibrated", "paper") == "paper" ? TuningKind.Paper : TuningKind.Calibrated,
            CoverSolver = root["coverSolver"].Optional?.Text() is { } solver and not "calibrated"
                ? solver
                : LearnerSpec.DefaultSolver,
            Delta = root["delta"].Optional?.Number(1e-12, 0.5) ?? spec.Delta,
            Seed = root["seed"].IsPresent ? root["seed"].Long() : defaultSeed,
            EpisodeTimeout = root["episodeTimeout"].Optional?.Duration(TimeSpan.FromMilliseconds(1), SpecLimits.Timeout)
                ?? spec.EpisodeTimeout,
            Shards = root["shards"].Optional?.Integer(1, LearnerSpec.MostShards) ?? spec.Shards,
        };
        if (spec.Tuning == TuningKind.Paper || spec.CoverSolver == LearnerSpec.LinearProgramSolver)
        {
            ProblemReader.CheckCoverSize(root, problem, spec.Tuning == TuningKind.Paper ? "the paper tuning" : "the lp solver");
        }

        return spec with { Models = ReadModels(root["models"], spec) };
    }

    private static JsonElement[] ReadModels(JsonField field, LearnerSpec spec)
    {
        if (spec.Oracle != LearnerSpec.FiniteOracle)
        {
            return field.IsPresent
                ? throw field.Refuse("is only for the finite oracle. Add \"oracle\": \"finite\", or leave it out")
                : [];
        }

        var models = field.Optional?.Items(SpecLimits.Models) is { Count: > 0 } items
            ? items
            : throw field.Mismatch("a list of at least one candidate model when the oracle is finite");
        foreach (var model in models)
        {
            var dynamics = SoftmaxDynamics.Read(spec.Problem, model, required: spec.Problem.Allowed);
            if (dynamics.DependsOnStep && spec.Layers < spec.Problem.Horizon)
            {
                throw model.Refuse("has terms that depend on the step. Add \"stationary\": false to the spec");
            }
        }

        return [.. models.Select(model => model.Value.Clone())];
    }

    private static LearnerSpec ReadSchedule(JsonField root, LearnerSpec spec)
    {
        var total = root["totalEpisodes"].Optional?.Integer(spec.Problem.Horizon, int.MaxValue);
        var schedule = root["schedule"].Optional?.OneOf("calibrated", "geometric", "doubling", "known") switch
        {
            "calibrated" or "geometric" => ScheduleKind.Geometric,
            "doubling" => ScheduleKind.Doubling,
            "known" => ScheduleKind.Known,
            _ when total is not null => ScheduleKind.Known,
            _ => spec.Tuning == TuningKind.Paper ? ScheduleKind.Doubling : ScheduleKind.Geometric,
        };
        if ((schedule == ScheduleKind.Known) != total.HasValue)
        {
            throw root["totalEpisodes"].Refuse("goes with \"schedule\": \"known\". Give both or neither");
        }

        var window = root["window"].Optional?.Integer(1, SpecLimits.TrainingEpisodes);
        return window is not null && spec.Tuning == TuningKind.Paper
            ? throw root["window"]
                .Refuse("can't be used with the paper tuning, which fits each segment's own episodes. Leave one out")
            : spec with { Schedule = schedule, TotalEpisodes = total, Window = window };
    }

    private static LearnerSpec ReadRollout(JsonField root, LearnerSpec spec)
    {
        spec = spec with
        {
            Baseline = root["baseline"].IsPresent ? PolicyJson.Read(spec.Problem, root["baseline"]) : null,
            HoldoutShare = root["holdoutShare"].Optional?.Number(0, 1) ?? 0,
            Shadow = root["mode"].Optional?.OneOf("live", "shadow") == "shadow",
        };
        if (spec.Baseline is not { } baseline)
        {
            return spec.Shadow || spec.HoldoutShare > 0
                ? throw root["baseline"].Mismatch("today's policy when holdoutShare is above 0 or mode is shadow")
                : spec;
        }

        for (var cell = 0; cell < baseline.Table.Length; cell++)
        {
            if (baseline.Table[cell] is var action && !spec.Problem.Allowed.Contains(cell % baseline.States, action))
            {
                throw root["baseline"]
                    .Refuse($"uses the retired action {Wording.Quote(spec.Problem.Actions[action])}. Replace it");
            }
        }

        return spec;
    }
}
