using System.Text.Json;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Specs;

/// <summary>A valid spec of a learner or an exploration job. <see cref="SpecReader"/> makes one from JSON.</summary>
internal sealed record LearnerSpec(Problem Problem)
{
    public const string AutoOracle = "auto";
    public const string FiniteOracle = "finite";
    public const string DefaultSolver = "dinkelbach";
    public const string LinearProgramSolver = "lp";
    public const int DefaultShards = 8;
    public const int MostShards = 256;
    public const int MostIgnored = 100;

    public bool Stationary { get; init; } = true;

    public string Oracle { get; init; } = AutoOracle;

    /// <summary>The <c>finite</c> oracle's candidates.</summary>
    public IReadOnlyList<JsonElement> Models { get; init; } = [];

    public TuningKind Tuning { get; init; }

    public ScheduleKind Schedule { get; init; }

    /// <summary>The paper's T, for <see cref="ScheduleKind.Known"/>.</summary>
    public int? TotalEpisodes { get; init; }

    public string CoverSolver { get; init; } = DefaultSolver;

    /// <summary>The chance of failure that the paper's constants, and a job's error bound, allow for.</summary>
    public double Delta { get; init; } = 0.05;

    public long Seed { get; init; }

    public int? Window { get; init; }

    /// <summary>The most episodes that a fit reads: the latest ones.</summary>
    public int MostTrainedOn => Window ?? SpecLimits.TrainingEpisodes;

    /// <summary>The periods whose episodes are left out of fits, evaluation and the gain.</summary>
    public IReadOnlyList<TimeRange> Ignore { get; init; } = [];

    /// <summary>How many parts the service splits the episodes into, by their ids.</summary>
    public int Shards { get; init; } = DefaultShards;

    public TimeSpan EpisodeTimeout { get; init; } = TimeSpan.FromDays(1);

    public double DefaultReward { get; init; }

    public TimeSpan OutcomeDelay { get; init; }

    public Policy? Baseline { get; init; }

    public double HoldoutShare { get; init; }

    public bool Shadow { get; init; }

    /// <summary>An exploration job's episodes. A learner has none.</summary>
    public int? Budget { get; init; }

    /// <summary>The value error that an exploration job hopes for.</summary>
    public double? Epsilon { get; init; }

    public bool IsRewardFree => Budget is not null;

    /// <summary>The layers that an oracle estimates separately.</summary>
    public int Layers => Stationary && Tuning != TuningKind.Paper ? 1 : Problem.Horizon;

    public bool Ignores(DateTimeOffset start) => Ignore.Count > 0 && Ignore.Any(period => period.Contains(start));
}

internal enum TuningKind
{
    Calibrated,
    Paper,
}

internal enum ScheduleKind
{
    Geometric,
    Doubling,
    Known,
}
