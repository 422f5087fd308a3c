using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contexts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Shards;

/// <summary>
/// Starts a shard's episodes: reads the requests, finds places for the new ones, has them decided, and commits them together.
/// </summary>
internal sealed class Starter(SiloServices silo, LearnerId learner, CoordinatorLink link)
{
    /// <summary>The most that a shard's part of a batch may spend on policy tables.</summary>
    private const int ReplyBytes = 32 << 20;

    /// <summary>Enough to keep the cores busy, and few enough that a batch doesn't crowd the queues that others share.</summary>
    private const int DecidedAtOnce = 8;

    private static readonly Refusal TooLarge =
        Refuse.TooLarge("The batch's policies are too large for one reply. Add ?policy=false, or send fewer starts.").Refusal;

    private readonly IContextGrain?[] _contexts = new IContextGrain?[IContextGrain.Buckets];

    public async Task<Item<StartReply>[]> StartAsync(ShardView view, StartRequest[] requests, bool withPolicy, bool alone)
    {
        var (starts, fresh) = (new Start[requests.Length], new List<Start>(requests.Length));
        var fitting = withPolicy && requests.Length > 1 ? RawJson.PoliciesThatFit(view.Spec.Problem, ReplyBytes) : int.MaxValue;
        for (var i = 0; i < starts.Length; i++)
        {
            var start = starts[i] = i < fitting
                ? Start.Read(view.Spec.Problem, requests[i])
                : new(requests[i].Id!) { Fault = TooLarge };
            if (start.Situation is not null && !view.Log.Holds(start.Key))
            {
                fresh.Add(start);
            }
        }

        var (reserved, shortage) = await link.ReserveAsync(fresh.Count, alone);
        try
        {
            // A start that was held gets the model that it waited for.
            var current = await link.ViewAsync();
            for (var done = 0; done < reserved; done += DecidedAtOnce)
            {
                await (reserved == 1
                    ? DecideAsync(fresh[0], current)
                    : Task.WhenAll(
                        fresh[done..Math.Min(reserved, done + DecidedAtOnce)].Select(start => DecideAsync(start, current))));
            }

            var replies = new Item<StartReply>[starts.Length];
            for (var i = 0; i < replies.Length; i++)
            {
                replies[i] = await StageAsync(view, starts[i], shortage, current.Spec.Problem, withPolicy);
                if (starts[i].Decided is not null)
                {
                    link.Release(1);
                    reserved--;
                }
            }

            await view.Log.CommitAsync();
            return replies;
        }
        finally
        {
            link.Release(reserved);
        }
    }

    /// <summary>
    /// The baseline is served only where the request's <c>exclude</c> leaves it whole, and the rest stay out of the comparison.
    /// </summary>
    private static Arm ArmOf(LearnerSpec spec, string id, int[] excluded) => spec switch
    {
        { Baseline: null } or { Shadow: false, HoldoutShare: 0 } => Arm.Learner,
        _ when Array.Exists(excluded, action => spec.Baseline.Table.Contains((ushort)action)) => Arm.Learner,
        { Shadow: true } or { HoldoutShare: 1 } => Arm.Shadow,
        _ => Draw.Uniform(spec.Seed, DrawPurpose.Holdout, id) < spec.HoldoutShare ? Arm.Holdout : Arm.Treatment,
    };

    /// <summary>Whoever is first to stage an id wins, and every other start of it gets that decision or a conflict.</summary>
    private static async ValueTask<Item<StartReply>> StageAsync(
        ShardView view, Start start, Refusal? shortage, Problem problem, bool withPolicy)
    {
        try
        {
            if (start.Context is not null && await view.Log.UpdateAsync(start.Key, held => held ?? start.Decided) is { } episode)
            {
                var serving = EpisodeRules.RequireSameStart(episode, start.Context, start.State, start.Excluded);
                return new(start.Id, StartReply.Of(problem, start.Id, serving, withPolicy), null);
            }

            // With no fault and no shortage, retention erased the episode between the two looks.
            return new(start.Id, null, start.Fault ?? shortage ?? Refuse.Unavailable);
        }
        catch (RefusedException refused)
        {
            return new(start.Id, null, refused.Refusal);
        }
    }

    private Task<Choice> AskAsync(ShardView view, string id, Situation situation)
    {
        var bucket = (int)(situation.Hash % IContextGrain.Buckets);
        var grain = _contexts[bucket] ??= silo.Grains.Contexts(learner, bucket);
        return grain.DecideAsync(new Question(view.Grant.Model, id, situation.Context, situation.Start, situation.Excluded));
    }

    private async Task DecideAsync(Start start, ShardView view)
    {
        var (spec, snapshot, situation) = (view.Spec, view.Model.Snapshot, start.Situation!);
        var arm = ArmOf(spec, start.Id, start.Excluded);
        try
        {
            var decision = arm is Arm.Holdout or Arm.Shadow
                ? Decision.Certain(spec.Baseline!)
                : (await AskAsync(view, start.Id, situation)).Decision;
            var now = silo.Clock.GetUtcNow();
            start.Decided = new Episode(start.Id, EpisodeStatus.Open, now, situation.Context, [])
            {
                Next = start.State,
                EndsAt = now + spec.EpisodeTimeout,
                Serving = new(
                    start.State,
                    start.Excluded,
                    decision.Bytes,
                    snapshot.Version,
                    snapshot.Segment.Epoch,
                    snapshot.Segment.Layer,
                    arm)
                {
                    Decision = decision,
                },
            };
        }
        catch (RefusedException refused)
        {
            start.Fault = refused.Refusal;
        }
    }
}
