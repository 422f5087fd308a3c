using System.Diagnostics;
using Lolipop.Core.Covers;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;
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
    private const int MostAtOnce = 8;

    /// <summary>Decisions of more bytes than this are stored before any more are made.</summary>
    private const int MostBytesHeld = 16 << 20;

    /// <summary>After a slower round, starts are decided singly, so that their pace soon shows.</summary>
    private static readonly TimeSpan QuickRound = TimeSpan.FromMilliseconds(250);

    private int _atOnce = 1;
    private (Policy Policy, Decision Decision, uint Hash)? _baseline;

    /// <summary>
    /// Sets the decision, or else the fault, of the starts from <paramref name="next"/> on, until they hold much memory. Returns
    /// the index of the first that is left.
    /// </summary>
    public async Task<int> DecideAsync(
        ShardView view, List<PendingStart> starts, int next, DecisionBudget budget, CancellationToken cancellation)
    {
        for (var bytes = 0L; next < starts.Count && bytes < MostBytesHeld;)
        {
            var round = starts.GetRange(next, Math.Min(_atOnce, starts.Count - next));
            var refusal = budget.Foresee(starts, next) ?? await DecideRoundAsync(view, round, budget, cancellation);
            if (refusal is not null)
            {
                starts.Skip(next).Where(start => start.Decided is null).ToList().ForEach(start => start.Fault ??= refusal);
                return starts.Count;
            }

            bytes += round.Sum(start => (long)(start.Decided?.Serving!.DecisionBytes.Length ?? 0));
            next += round.Count;
        }

        return next;
    }

    /// <summary>The baseline is served only where the request allows it whole, and the rest stay out of the comparison.</summary>
    private static Arm ArmOf(LearnerSpec spec, PendingStart start) => spec switch
    {
        { Baseline: null } or { Shadow: false, HoldoutShare: 0 } => Arm.Learner,
        _ when !start.Filter.Allows(spec.Baseline) => Arm.Learner,
        { Shadow: true } or { HoldoutShare: 1 } => Arm.Shadow,
        _ => Draw.Uniform(spec.Seed, DrawPurpose.Holdout, start.Id) < spec.HoldoutShare ? Arm.Holdout : Arm.Treatment,
    };

    /// <summary>Decides some starts at once, and returns a refusal if the time ran out first.</summary>
    private async Task<Refusal?> DecideRoundAsync(
        ShardView view, List<PendingStart> round, DecisionBudget budget, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var began = Stopwatch.GetTimestamp();
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(budget.Left);
        try
        {
            await Task.WhenAll(round.ConvertAll(start => DecideAsync(view, start, deadline.Token)));
            return null;
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            return budget.Overloaded(Stopwatch.GetElapsedTime(began));
        }
        finally
        {
            var time = Stopwatch.GetElapsedTime(began);
            budget.Spend(time);
            _atOnce = time < QuickRound ? Math.Min(MostAtOnce, 2 * _atOnce) : 1;
        }
    }

    private async Task DecideAsync(ShardView view, PendingStart start, CancellationToken cancellation)
    {
        var spec = view.Spec;
        var snapshot = view.Model.Snapshot;
        var arm = ArmOf(spec, start);
        var (baseline, baselineHash) = BaselineOf(spec);
        try
        {
            var decision = arm is Arm.Holdout or Arm.Shadow
                ? baseline!
                : await covers.DecideAsync(view.Grant.Model, view.Model, start.Situation!, start.Id, cancellation);
            var now = settings.Clock.GetUtcNow();
            var segment = snapshot.Segment;
            start.Decided = new Episode(start.Id, EpisodeStatus.Open, now, start.Context!, [])
            {
                Next = start.State,
                EndsAt = now + spec.EpisodeTimeout,
                Offered = start.Filter.Offered,
                Serving =
                    new(start.State, start.Filter.Excluded, decision.Bytes, snapshot.Version, segment.Epoch, segment.Layer, arm)
                    {
                        Decision = decision,
                        HoldoutShare = spec.HoldoutShare,
                        Baseline = baselineHash,
                    },
            };
        }
        catch (RefusedException refused)
        {
            start.Fault = refused.Refusal;
        }
    }

    private (Decision? Decision, uint Hash) BaselineOf(LearnerSpec spec)
    {
        if (spec.Baseline is not { } policy)
        {
            return (null, 0);
        }

        if (!ReferenceEquals(policy, _baseline?.Policy))
        {
            _baseline = (policy, Decision.Certain(policy), HoldoutComparison.KeyOf(policy));
        }

        return (_baseline!.Value.Decision, _baseline.Value.Hash);
    }
}
