using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.RewardFree;
using Lolipop.Core.Specs;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Shards;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Lolipop.Grains.Jobs;

[Reentrant, RandomPlacement, GrainType("job")]
internal sealed class JobGrain([PersistentState("job")] IPersistentState<Stored<LearnerState>> storage, SiloServices silo)
    : CoordinatorGrain(storage, silo), IJobGrain
{
    private static readonly Shortage Fitting = new(
        new(429, "job_busy", "The job is fitting the model for its next segment. Ask again in a moment."),
        Hold: TimeSpan.FromSeconds(15),
        HoldAlone: TimeSpan.FromSeconds(15));

    private static readonly Shortage AllOut = new(
        new(
            429,
            "job_busy",
            "All the episodes of the job's segment are out. Report the open ones, or let them expire, and ask again."),
        HoldAlone: TimeSpan.FromSeconds(2));

    public async Task<JobStatus?> GetStatusAsync()
    {
        if (await SurveyedAsync() is not var (state, (learner, snapshot), parts))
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
            parts.Roster.Counts,
            epoch,
            segment,
            snapshot.Version,
            snapshot.Version,
            snapshot.Description,
            state.End?.EstimatedError,
            state.End?.EstimatedError is { } error ? Accuracy.Of(learner.Spec, snapshot.Episodes, error) : null,
            state.End?.Failure ?? parts.Trainer.Error);
    }

    public Task CancelAsync() => PublishAsync(state => state.End switch
    {
        null => state with { End = new JobEnd(JobPhase.Cancelled) },
        { Phase: JobPhase.Cancelled } => state,
        var end => throw new RefusedException(Over(end)),
    });

    public async Task<(ModelRef Model, string Result)> GetResultAsync()
    {
        var (state, _, parts) = await RequireAsync();
        return state.End?.Result is { } result
            ? (parts.Name(state, state.Latest), result)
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
    protected override (long More, Shortage? Shortage) Allot(Standing standing, int wanted)
    {
        var (state, (learner, snapshot), parts) = standing;
        if (state.End is { } end)
        {
            return (0, new Shortage(Over(end)));
        }

        if (!parts.Roster.IsComplete || parts.Trainer.IsDue(standing))
        {
            return (0, Fitting);
        }

        // Going a little past the segment keeps one slow worker from stalling the rest. The paper's segments must be exact.
        var ahead = learner.Spec.Tuning == TuningKind.Paper
            ? 0
            : Math.Min(snapshot.Segment.Length - 1, Math.Max(32, snapshot.Segment.Length / 4));
        var room = Math.Min(learner.Spec.Budget!.Value, snapshot.Segment.End + ahead) - parts.Roster.Places;
        var quota = parts.Quota.Room(parts.Roster.Places - parts.Roster.Counts.Completed);
        return (Math.Clamp(Math.Min(room, quota), 0, wanted), quota < Math.Min(room, wanted) ? parts.Quota.Shortage : AllOut);
    }

    private static string Word(JobPhase phase) => phase.ToString().ToLowerInvariant();

    private Refusal Over(JobEnd end) =>
        new(409, "job_over", $"Job '{Id.Name}' is over, with the status {Word(end.Phase)}. Submit another to go on.");
}
