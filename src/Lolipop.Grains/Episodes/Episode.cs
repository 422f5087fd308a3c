using System.Text.Json.Serialization;
using Lolipop.Core.Covers;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;
using Lolipop.Grains.Json;

namespace Lolipop.Grains.Episodes;

/// <summary>Everything about one episode at one moment.</summary>
internal sealed record Episode(string Id, EpisodeStatus Status, DateTimeOffset StartedAt, Context Context, Step[] Steps)
{
    /// <summary>How the episode was decided, or null when it was imported.</summary>
    public Serving? Serving { get; init; }

    /// <summary>The only actions that it could get, ascending, or null when it was given no such list.</summary>
    public int[]? Offered { get; init; }

    /// <summary>Each step's action probability where there is no decision to give it, and NaN where that isn't known.</summary>
    public double[] LoggedProbabilities { get; init; } = [];

    /// <summary>How many episodes an imported one stands for, when its log kept only a sample.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>Whether an imported episode's log says that it got the baseline.</summary>
    public bool LoggedHoldout { get; init; }

    /// <summary>The actions that an imported episode's log says it excluded, ascending.</summary>
    public int[] LoggedExcluded { get; init; } = [];

    /// <summary>When an imported episode started, if its log says.</summary>
    public DateTimeOffset? LoggedAt { get; init; }

    /// <summary>The state after the last step, as reported. For an open episode it is where the pending step is taken.</summary>
    public int? Next { get; init; }

    /// <summary>When an open episode will expire, or when any other closed.</summary>
    public DateTimeOffset EndsAt { get; init; }

    /// <summary>Which actions its start allowed.</summary>
    public ActionFilter Filter => new(Offered, Serving?.Excluded ?? LoggedExcluded);

    public bool IsOpen => Status == EpisodeStatus.Open;

    /// <summary>Whether this is an episode's first record, which is the only open one with no steps.</summary>
    public bool IsStart => IsOpen && Steps is [];

    /// <summary>Whether it was served and has ended with a return, which the mean return and the gain count.</summary>
    public bool HasServedReturn => Status is EpisodeStatus.Completed or EpisodeStatus.Expired && Serving is not null;

    public double Return => Trajectory.ReturnOf(Steps);

    /// <summary>An episode from a log. It is stamped with the time of its import on the way to its shard.</summary>
    public static Episode Imported(string id, Context context, Step[] steps, double[] probabilities) =>
        new(id, EpisodeStatus.Imported, default, context, steps) { LoggedProbabilities = probabilities };

    /// <inheritdoc cref="Imported(string, Context, Step[], double[])"/>
    public static Episode Imported(LoggedEpisode logged) =>
        Imported(logged.Id, logged.Trajectory.Context, logged.Trajectory.Steps, logged.Probabilities) with
        {
            Next = logged.Trajectory.CutOffIn,
            LoggedHoldout = logged.GotBaseline,
            LoggedAt = logged.Time,
            Offered = logged.Offer.Offered,
            LoggedExcluded = logged.Offer.Excluded,
            Weight = logged.Frequency,
        };

    /// <summary>Each step's action probability, NaN where it isn't known.</summary>
    public double[] ActionProbabilities() =>
        Serving is { HasDecision: true } ? Serving.Decision.ActionProbabilities(Steps) : LoggedProbabilities;

    /// <summary>The episode with its action probabilities in place of the decision, which is all that its readers need.</summary>
    public Episode WithoutDecision() => Serving is { HasDecision: true }
        ? this with { Serving = Serving.WithDecision([]), LoggedProbabilities = ActionProbabilities() }
        : this;

    public Trajectory ToTrajectory() => new(Context, Steps, Serving?.ModelVersion ?? -1)
    {
        Time = StartedAt.UtcTicks,
        Duration = Math.Max(0, (EndsAt - StartedAt).Ticks),
        LoggedProbabilities = Serving is null ? LoggedProbabilities : [],
        CutOffIn = Status == EpisodeStatus.Imported ? Next : null,
    };

    /// <summary>The episode as an export or an evaluation sees it.</summary>
    public LoggedEpisode ToLogged() => new(Id, ToTrajectory(), ActionProbabilities())
    {
        GotBaseline = Serving?.IsBaseline ?? LoggedHoldout,
        Time = Serving is null ? LoggedAt : StartedAt,
        Offer = new Offer(Offered, Serving?.Excluded ?? LoggedExcluded),
        Frequency = Weight,
    };

    /// <summary>
    /// Whether fits use it. A learner's expired episode ended with the default reward, and a job's was only abandoned.
    /// </summary>
    public bool Teaches(bool inJob) =>
        Status is EpisodeStatus.Completed or EpisodeStatus.Imported || (Status is EpisodeStatus.Expired && !inJob);

    /// <summary>
    /// Whether it started by <paramref name="limit"/>, which <c>outcomeDelay</c> sets. An imported episode never waits.
    /// </summary>
    public bool IsOldEnough(DateTimeOffset limit) => Status == EpisodeStatus.Imported || StartedAt <= limit;
}

/// <summary>The request that started an episode, and the decision that it got.</summary>
internal sealed record Serving(
    int Start, int[] Excluded, byte[] DecisionBytes, long ModelVersion, int Epoch, int Segment, Arm Arm)
{
    /// <summary>The spec's <c>holdoutShare</c> at the start, or 0 where format 1 didn't keep it.</summary>
    public double HoldoutShare { get; init; }

    /// <summary>A hash of the spec's baseline at the start, or 0 when there was none or format 1 didn't keep it.</summary>
    public uint Baseline { get; init; }

    public bool HasDecision => DecisionBytes.Length > 0;

    /// <summary>Decoded on first use.</summary>
    public Decision Decision
    {
        get => field ??= Decision.FromBytes(DecisionBytes);
        init;
    }

    public bool IsBaseline => Arm is Arm.Holdout or Arm.Shadow;

    public Serving WithDecision(byte[] bytes) => this with { DecisionBytes = bytes, Decision = null! };
}

/// <summary>The numbers are stored.</summary>
[JsonConverter(typeof(CamelCaseEnum<EpisodeStatus>))]
internal enum EpisodeStatus
{
    Open = 0,
    Completed = 1,
    Expired = 2,
    Skipped = 3,
    Imported = 4,
}

/// <summary>Who decided an episode. Only the two sides of a random draw are a fair comparison. The numbers are stored.</summary>
internal enum Arm
{
    /// <summary>The learner, with no draw.</summary>
    Learner = 0,

    /// <summary>The learner, by a draw against the holdout.</summary>
    Treatment = 1,

    /// <summary>The baseline, by that draw.</summary>
    Holdout = 2,

    /// <summary>The baseline, with no draw.</summary>
    Shadow = 3,
}
