using Lolipop.Core.Covers;
using Lolipop.Core.Randomness;
using Lolipop.Core.Specs;
using Lolipop.Grains.Covers;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Shards;

/// <summary>Gives new episodes their first records, with the baseline or a policy that the learner draws.</summary>
internal sealed class EpisodeDecider(GrainSettings settings, CoverRouter covers)
{
    /// <summary>Enough to keep the cores busy, and few enough that a batch doesn't crowd the queues that others share.</summary>
    private const int DecidedAtOnce = 8;

    /// <summary>Sets the decision, or else the fault, of the first <paramref name="count"/> starts.</summary>
    public async Task DecideAsync(ShardView view, List<PendingStart> starts, int count)
    {
        var deciding = new List<Task>();
        for (var i = 0; i < count; i++)
        {
            if (DecideAsync(view, starts[i]) is { IsCompletedSuccessfully: false } pending)
            {
                deciding.Add(pending);
            }

            if (deciding.Count == DecidedAtOnce || i == count - 1)
            {
                await Task.WhenAll(deciding);
                deciding.Clear();
            }
        }
    }

    /// <summary>
    /// The baseline is served only where the request's <c>exclude</c> leaves it whole, and the rest stay out of the comparison.
    /// </summary>
    private static Arm ArmOf(LearnerSpec spec, PendingStart start) => spec switch
    {
        { Baseline: null } or { Shadow: false, HoldoutShare: 0 } => Arm.Learner,
        _ when Array.Exists(start.Excluded, action => spec.Baseline.Table.Contains((ushort)action)) => Arm.Learner,
        { Shadow: true } or { HoldoutShare: 1 } => Arm.Shadow,
        _ => Draw.Uniform(spec.Seed, DrawPurpose.Holdout, start.Id) < spec.HoldoutShare ? Arm.Holdout : Arm.Treatment,
    };

    private async Task DecideAsync(ShardView view, PendingStart start)
    {
        var spec = view.Spec;
        var situation = start.Situation!;
        var arm = ArmOf(view.Spec, start);
        try
        {
            var decision = arm is Arm.Holdout or Arm.Shadow
                ? Decision.Certain(spec.Baseline!)
                : await covers.DecideAsync(view.Grant.Model, view.Model, situation, start.Id);
            var now = settings.Clock.GetUtcNow();
            var version = view.Model.Snapshot.Version;
            var segment = view.Model.Snapshot.Segment;
            start.Decided = new Episode(start.Id, EpisodeStatus.Open, now, situation.Context, [])
            {
                Next = start.State,
                EndsAt = now + spec.EpisodeTimeout,
                Serving = new(start.State, start.Excluded, decision.Bytes, version, segment.Epoch, segment.Layer, arm)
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
