using System.Collections;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Episodes;

/// <summary>
/// What a report does to an episode. Each rule returns the changed episode, returns the same one for a repeat, or throws a
/// refusal.
/// </summary>
internal sealed class EpisodeRules(LearnerSpec spec)
{
    public const string ExpiredCode = "episode_expired";

    private readonly StepReader _reader = new(spec.Problem, spec.IsRewardFree);
    private readonly Problem _problem = spec.Problem;
    private readonly bool _inJob = spec.IsRewardFree;

    public static Refusal Unknown(string id) =>
        new(404, "episode_not_found", $"There is no episode {Refuse.Quote(id)}. Check the id, or start it first.");

    /// <summary>Checks that a start is a repeat of the one that made an episode, and returns how that was served.</summary>
    public static Serving RequireSameStart(Episode episode, Context context, int start, ActionFilter filter)
    {
        var differs = episode.Serving is not { } serving ? "was imported"
            : !episode.Context.Equals(context) ? "was started with another context"
            : serving.Start != start ? "was started in another state"
            : !serving.Excluded.AsSpan().SequenceEqual(filter.Excluded) ? "was started with another exclude"
            : !StructuralComparisons.StructuralEqualityComparer.Equals(episode.Offered, filter.Offered)
                ? "was started with another offer"
            : null;
        return differs is null ? episode.Serving! : throw Conflict(episode, $"{differs}. Give a new episode a new id");
    }

    /// <summary>
    /// An imported episode is a duplicate of any closed one with its id, context and steps, so an export imports harmlessly.
    /// </summary>
    public static ImportResult Compare(Episode? held, Episode imported) => held switch
    {
        null => ImportResult.New,
        { IsOpen: false } when held.Context.Equals(imported.Context) && held.Steps.SequenceEqual(imported.Steps) =>
            ImportResult.Duplicate,
        _ => ImportResult.Conflict,
    };

    /// <summary>Closes an episode whose time is up. A learner's pending step ends it with the default reward.</summary>
    public Episode? ExpireIfDue(Episode? episode, DateTimeOffset now) =>
        episode is { IsOpen: true, Next: { } state } && episode.EndsAt <= now
            ? episode with
            {
                Status = EpisodeStatus.Expired,
                Steps = _inJob
                    ? episode.Steps
                    : [.. episode.Steps, new Step(state, ServedAction(episode, episode.Steps.Length, state), spec.DefaultReward)],
                Next = _inJob ? state : null,
            }
            : episode;

    public Episode Step(Episode episode, StepRequest request, DateTimeOffset now)
    {
        var index = _reader.Index(request);
        var next = _reader.Next(request);
        var reported = ReportedSteps(episode);
        if (index < reported)
        {
            return episode.Steps[index] == ReadStep(episode, request, episode.Steps[index].State)
                && StateAfter(episode, index) == next
                ? episode
                : throw Conflict(episode, $"already has step {index} with other content. A step can't be changed");
        }

        RequireOpen(episode);
        if (index > reported)
        {
            throw Refuse.Conflict(
                "step_out_of_order",
                $"step is {index}, but episode {Refuse.Quote(episode.Id)} expects step {reported}. "
                + $"Report step {reported} first.");
        }

        Step[] steps = [.. episode.Steps, ReadStep(episode, request, episode.Next!.Value)];
        _reader.CheckReturn(steps, ended: next is null, "reward");
        return next is null ? Close(episode, steps, now) : episode with { Steps = steps, Next = next };
    }

    /// <summary>The reply to a step, which is the same however far the episode has gone since.</summary>
    public StepReply ReplyTo(Episode episode, int index) => StateAfter(episode, index) is { } state
        ? new StepReply(Done: false, _problem.Actions[ServedAction(episode, index + 1, state)])
        : new StepReply(Done: true, null);

    public Episode Finish(Episode episode, OutcomeRequest request, DateTimeOffset now)
    {
        var steps = _reader.Trajectory(request);
        if (episode.Status is EpisodeStatus.Completed or EpisodeStatus.Skipped)
        {
            return episode.Steps.AsSpan().SequenceEqual(steps)
                ? episode
                : throw Conflict(episode, "already ended with other steps. An outcome can't be changed");
        }

        RequireOpen(episode);
        var reported = episode.Steps.Length;
        if (reported == 0 && steps is [var first, ..] && first.State != episode.Next)
        {
            throw Refuse.Invalid(
                $"steps[0].state is '{_problem.States[first.State]}', "
                + $"but the episode started in '{_problem.States[episode.Next!.Value]}'. "
                + "Send its real first state as state when you start it.");
        }

        return steps.AsSpan().StartsWith(episode.Steps) && (steps.Length == reported || steps[reported].State == episode.Next)
            ? Close(episode, steps, now)
            : throw Conflict(
                episode, $"already has {reported} step(s) that this outcome doesn't begin with. Include them unchanged");
    }

    private static Episode Close(Episode episode, Step[] steps, DateTimeOffset now) => episode with
    {
        Status = steps is [] ? EpisodeStatus.Skipped : EpisodeStatus.Completed,
        Steps = steps,
        Next = null,
        EndsAt = now,
    };

    private static int? StateAfter(Episode episode, int index) =>
        index + 1 < episode.Steps.Length ? episode.Steps[index + 1].State : episode.Next;

    private static void RequireOpen(Episode episode)
    {
        if (!episode.IsOpen)
        {
            var id = Refuse.Quote(episode.Id);
            throw episode.Status == EpisodeStatus.Expired
                ? Refuse.Conflict(
                    ExpiredCode, $"Episode {id} expired at {episode.EndsAt:O}. Report sooner, or raise episodeTimeout.")
                : Refuse.Conflict(
                    "episode_closed", $"Episode {id} has ended after {episode.Steps.Length} step(s) and takes no more.");
        }
    }

    private static RefusedException Conflict(Episode episode, string why) =>
        Refuse.Conflict("episode_conflict", $"Episode {Refuse.Quote(episode.Id)} {why}.");

    /// <summary>The steps that came from the caller, which leaves out an import's and the one that expiry adds.</summary>
    private int ReportedSteps(Episode episode) => episode.Status switch
    {
        EpisodeStatus.Imported => 0,
        EpisodeStatus.Expired when !_inJob => episode.Steps.Length - 1,
        _ => episode.Steps.Length,
    };

    private Step ReadStep(Episode episode, StepRequest request, int state) => new(
        state,
        request.Action is null
            ? ServedAction(episode, request.Step!.Value, state)
            : _reader.Action(state, request.Action, "action"),
        _reader.Reward(request.Reward, "reward"));

    private int ServedAction(Episode episode, int step, int state)
    {
        var filter = episode.Filter;
        var action = episode.Serving!.Decision.Action(_problem, step, state);

        // A state that was added after the decision is unknown to its policy, and so was to its filter.
        return filter.Allows(action) ? action : _problem.Allowed[state].FirstOrDefault(filter.Allows, action);
    }
}
