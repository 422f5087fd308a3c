using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contexts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Models;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Shards;

/// <summary>
/// Starts a shard's episodes: reads the requests, finds places for the new ones, has them decided, and commits them together.
/// </summary>
internal sealed class Starter(SiloServices silo, CoordinatorLink link)
{
    /// <summary>The most that a shard's part of a batch may spend on policy tables.</summary>
    private const int ReplyBytes = 32 << 20;

    private static readonly Refusal TooLarge =
        Refuse.TooLarge("The batch's policies are too large for one reply. Add ?policy=false, or send fewer starts.").Refusal;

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
            var (name, model) = (current.Grant.Model, await silo.Models.GetAsync(current.Grant.Model));
            await Task.WhenAll(fresh.Take(reserved).Select(start => DecideAsync(start, name, model)));

            var replies = new Item<StartReply>[starts.Length];
            for (var i = 0; i < replies.Length; i++)
            {
                replies[i] = await StageAsync(view, starts[i], shortage, current.Spec.Problem, withPolicy);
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

    private async Task DecideAsync(Start start, ModelRef name, Model model)
    {
        var (spec, snapshot, situation) = (model.Learner.Spec, model.Snapshot, start.Situation!);
        var arm = ArmOf(spec, start.Id, start.Excluded);
        try
        {
            var decision = arm is Arm.Holdout or Arm.Shadow
                ? Decision.Certain(spec.Baseline!)
                : (await silo.Grains.Contexts(name.Folder.Learner, (int)(situation.Hash % IContextGrain.Buckets))
                    .DecideAsync(new Question(name, start.Id, situation.Context, situation.Start, situation.Excluded))).Decision;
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

    /// <summary>One start on its way through.</summary>
    private sealed class Start(string id)
    {
        public string Id => id;

        public EpisodeKey Key { get; } = EpisodeKey.Of(id);

        public int State { get; private set; }

        public int[] Excluded { get; private set; } = [];

        /// <summary>Set once the request is understood, which is all that a repeat needs.</summary>
        public Context? Context { get; private set; }

        /// <summary>Set when the spec can also serve it.</summary>
        public Situation? Situation { get; private set; }

        public Episode? Decided { get; set; }

        public Refusal? Fault { get; set; }

        public static Start Read(Problem problem, StartRequest request)
        {
            var start = new Start(request.Id!);
            try
            {
                start.State = SituationReader.State(problem, request.State) ?? problem.DefaultStart
                    ?? throw Refuse.Invalid(
                        "state is missing, and the spec names no single start state. Send the state that the episode starts in.");
                start.Excluded = SituationReader.Excluded(problem, request.Exclude);
                start.Context = ContextJson.Read(problem, request.Context ?? default);
                start.Situation = Situation.Of(problem, start.Context, start.State, start.Excluded);
            }
            catch (Exception exception) when (Refuse.ForInput(exception) is { } refusal)
            {
                start.Fault = refusal;
            }

            return start;
        }
    }
}
