using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Telemetry;

namespace Lolipop.Grains.Coordinators;

/// <summary>How many more permits a shard gets when it wants some number, and what to say if that is too few.</summary>
internal delegate (long More, Backpressure? Backpressure) PermitRule(LearnerView view, int wanted);

/// <summary>Answers the shards' reports with grants, and acts on what they add up to: quota, fits and gauges.</summary>
internal sealed class ShardSupervisor(
    LearnerId id, LearnerLoader loader, CoordinatorFence fence, LearnerMeter meter, LearnerGauges gauges, GrainSettings settings)
{
    public async Task<Grant?> AnswerAsync(ShardReport? report, PermitClaim claim, bool starting, PermitRule rule)
    {
        var view = await loader.FindAsync();
        if (view is not null && settings.IsClustered)
        {
            await fence.CheckAsync(view, isLoading: report?.Folder != view.Runtime.Folder, wantsPermits: claim.Wanted > 0);
            view = await loader.FindAsync();
        }

        while (view is { Runtime.Quota: { Share: null } quota })
        {
            await quota.ShareAsync();
            view = await loader.FindAsync();
        }

        if (view is not var (state, _, runtime))
        {
            return null;
        }

        // A running job needs every one of its episodes.
        var retention = id.IsJob && state.End is null ? null : runtime.Quota.Share!.Retention;
        var grant = new Grant(state.RefTo(id, state.Serving), retention, Permits: 0, Backpressure: null) { Term = state.Term };
        if (report?.Folder != runtime.Folder || report.Term != state.Term
            || !runtime.Shards.TryRecord(report, claim.Held, starting))
        {
            // The shard has yet to load its log, or another activation of it has overtaken it.
            return grant with { Backpressure = new(Refuse.Unavailable) };
        }

        Observe(view);
        var (more, backpressure) = rule(view, claim.Wanted);
        return grant with
        {
            Permits = runtime.Shards.Give(report.Shard, more),
            Backpressure = more < claim.Wanted ? backpressure : null,
            IsBehind = runtime.Trainer.IsBehind(view),
        };
    }

    public async Task KeepPaceAsync(ShardReport[] reports, TimeSpan longestWait)
    {
        if (await loader.FindAsync() is { Runtime: var runtime } view)
        {
            foreach (var report in reports.Where(report => report.Folder == runtime.Folder))
            {
                runtime.Shards.RecordRelayed(report);
            }

            Observe(view);
            await runtime.Trainer.CatchUpAsync(longestWait);
        }
    }

    /// <summary>Resumes whatever a crash may have left undone, and wakes the shards if they have something due.</summary>
    public void OnReminder(LearnerView view)
    {
        Observe(view);
        var runtime = view.Runtime;
        var nextReminder = settings.Clock.GetUtcNow() + settings.WatchPeriod;
        if (runtime.Quota.Share?.Retention is not null || runtime.Shards.NeedsWaking(nextReminder))
        {
            runtime.Shards.WakeSoon();
        }
    }

    private static LearnerReading ReadingOf(LearnerView view)
    {
        var (state, (learner, snapshot), runtime) = view;
        return new(
            state,
            snapshot.Segment,
            snapshot.HeldOutError,
            snapshot.Diagnostics,
            runtime.Shards.Counts,
            runtime.Shards.Returns,
            learner.Spec,
            IsFailing: runtime.Trainer.Error is not null && state.End is null);
    }

    private void Observe(LearnerView view)
    {
        view.Runtime.Quota.ShareSoon();
        view.Runtime.Trainer.FitIfDue(view);
        if (view.Runtime.Shards.IsComplete)
        {
            gauges.Show(meter, ReadingOf(view));
        }
    }
}
