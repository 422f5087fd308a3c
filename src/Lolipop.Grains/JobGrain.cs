using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.RewardFree;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Coordinators;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Json;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Lolipop.Grains;

/// <summary>Explores without rewards until its budget is spent, and then holds a model to plan on.</summary>
[Reentrant, RandomPlacement, GrainType("job")]
internal sealed class JobGrain(LearnerId id, LearnerLoader loader, LearnerLifecycle lifecycle, ShardSupervisor supervisor)
    : CoordinatorGrain(id, loader, lifecycle, supervisor), IJobGrain
{
    private static readonly Backpressure Fitting = new(
        new(429, "job_busy", "The job is fitting the model for its next segment. Ask again in a moment."),
        Hold: TimeSpan.FromSeconds(15),
        HoldAlone: TimeSpan.FromSeconds(15));

    private static readonly Backpressure AllOut = new(
        new(
            429,
            "job_busy",
            "All the episodes of the job's segment are out. Report the open ones, or let them expire, and ask again."),
        HoldAlone: TimeSpan.FromSeconds(2));

    public async Task<JobStatus?> GetStatusAsync()
    {
        if (await Loader.FindFreshAsync() is not var (state, (learner, snapshot), runtime))
        {
            return null;
        }

        // A finished job stays in its last segment.
        var (epoch, segment) = learner.IsFinished(snapshot)
            ? (2, learner.Problem.Horizon - 1)
            : (snapshot.Segment.Epoch, snapshot.Segment.Layer);
        return new JobStatus(
            Id.Name,
            state.CreatedAt,
            new RawJson(SpecWriter.ToUtf8(learner.Spec)),
            state.End?.Phase ?? JobPhase.Running,
            learner.Spec.Budget!.Value,
            runtime.Shards.Counts,
            epoch,
            segment,
            snapshot.Version,
            snapshot.Version,
            snapshot.Description,
            state.End?.EstimatedError,
            state.End?.EstimatedError is { } error ? Accuracy.Of(learner.Spec, snapshot.Episodes, error) : null,
            state.End?.Failure ?? runtime.Trainer.Error);
    }

    public Task CancelAsync() => Loader.PublishAsync(state => state.End switch
    {
        null => state with { End = new JobEnd(JobPhase.Cancelled) },
        { Phase: JobPhase.Cancelled } => state,
        var end => throw new RefusedException(Over(end)),
    });

    public async Task<(ModelRef Model, string Result)> GetResultAsync()
    {
        var state = await Loader.RequireStateAsync(known => known.End is not null);
        return state.End?.Result is { } result
            ? (state.RefTo(Id, state.Latest), result)
            : throw Refuse.Conflict(
                "job_not_done",
                $"Job '{Id.Name}' has the status {Word(state.End?.Phase ?? JobPhase.Running)}, "
                + "and only one that is done has a model.");
    }

    protected override LearnerSpec ReadSpec(JsonElement json, long seed, LearnerSpec? previous)
    {
        var spec = SpecReader.ReadJob(json, seed);
        return previous is null || SpecWriter.ToUtf8(spec).AsSpan().SequenceEqual(SpecWriter.ToUtf8(previous))
            ? spec
            : throw Refuse.Conflict(
                InvalidInputException.Incompatible,
                $"Job '{Id.Name}' exists with another spec, which can't change. Delete it, or use another name.");
    }

    /// <summary>
    /// Hands out little more than a segment, so that no client, however fast, spends the budget on an early cover.
    /// </summary>
    protected override (long More, Backpressure? Backpressure) GrantPermits(LearnerView view, int wanted)
    {
        var (state, (learner, snapshot), runtime) = view;
        if (state.End is { } end)
        {
            return (0, new Backpressure(Over(end)));
        }

        if (!runtime.Shards.IsComplete || runtime.Trainer.IsDue(view))
        {
            WakeIf(!runtime.Shards.IsComplete && wanted > 0);
            return (0, Fitting);
        }

        // Going a little past the segment keeps one slow worker from stalling the rest. The paper's segments must be exact.
        var ahead = learner.Spec.Tuning == TuningKind.Paper
            ? 0
            : Math.Min(snapshot.Segment.Length - 1, Math.Max(32, snapshot.Segment.Length / 4));
        var room = Math.Min(learner.Spec.Budget!.Value, snapshot.Segment.End + ahead) - runtime.Shards.Permits;
        var quota = runtime.Quota.Room(runtime.Shards.Permits - runtime.Shards.Counts.Completed);
        var backpressure = quota < Math.Min(room, wanted) ? runtime.Quota.Backpressure : AllOut;
        WakeIf(room < wanted && wanted > 0);
        return (Math.Clamp(Math.Min(room, quota), 0, wanted), backpressure);

        // A shard may have missed its wake, or died with a spare permit, and a start shouldn't wait for the reminder to find out.
        void WakeIf(bool isStartHeld)
        {
            if (isStartHeld)
            {
                runtime.Shards.WakeSoon();
            }
        }
    }

    private static string Word(JobPhase phase) => phase.ToString().ToLowerInvariant();

    private Refusal Over(JobEnd end) =>
        new(409, "job_over", $"Job '{Id.Name}' is over, with the status {Word(end.Phase)}. Submit another to go on.");
}
