using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Shards;
using Lolipop.Grains.Statistics;
using Lolipop.Grains.Telemetry;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Lolipop.Grains;

/// <summary>Runs the episodes of one shard. Reentrant, so that requests that arrive during one commit share the next.</summary>
[Reentrant, RandomPlacement, GrainType("shard")]
internal sealed class ShardGrain(
    ShardId shard,
    CoordinatorLink link,
    ShardLoader loader,
    EpisodeStarter starter,
    ShardMaintenance maintenance,
    LearnerMeter meter,
    GrainSettings settings) : Grain, IShardGrain
{
    private static readonly TimeSpan IdleLife = TimeSpan.FromMinutes(30);

    private readonly TimeProvider _clock = settings.Clock;
    private ShardView? _lastUsed;

    public async Task<Item<StartReply>[]> StartAsync(
        StartRequest[] requests, bool withPolicy, bool alone, CancellationToken cancellation)
    {
        var view = await ViewAsync(requests.Select(request => request.Id!));
        var replies = await starter.StartAsync(view, requests, withPolicy, alone, cancellation);
        await AfterChangeAsync(view);
        return replies;
    }

    public async Task<Item<StepReply>> StepAsync(string id, StepRequest request)
    {
        var view = await ViewAsync([id]);
        var reply = await ReportAsync(
            view,
            id,
            (episode, now) => view.Rules.Step(episode, request, now),
            episode => view.Rules.ReplyTo(episode, request.Step!.Value));
        await CommitAsync(view);
        return reply;
    }

    public async Task<FinishReply> FinishAsync(OutcomeRequest[] requests, bool inBatch)
    {
        var view = await ViewAsync(requests.Select(request => request.Id!));
        var replies = await view.Log.ForEachAsync(requests, request => EpisodeKey.Of(request.Id!), request => ReportAsync(
            view,
            request.Id!,
            (episode, now) => view.Rules.Finish(episode, request, now),
            episode => new OutcomeReply(episode.Id, episode.Status)));

        var own = view.Log.State.Totals.Counts.Teaching(inJob: false);
        var isYoung = !shard.Learner.IsJob && own * view.Spec.Shards < Grant.YoungEpisodes;
        if (!isYoung || !(inBatch || view.Grant.IsBehind))
        {
            await CommitAsync(view);
            return new FinishReply(replies, Report: null);
        }

        await view.Log.CommitAsync();
        maintenance.SetAlarm(view);

        // The caller relays the report. The shard's own comes later, in case that is lost.
        link.SyncLater();
        return new FinishReply(replies, view.Report(shard.Index));
    }

    public async Task<Item<EpisodeReply>> GetAsync(string id)
    {
        var view = await ViewAsync([id]);
        var episode = await view.Log.UpdateAsync(EpisodeKey.Of(id), found => view.Rules.ExpireIfDue(found, _clock.GetUtcNow()));
        await CommitAsync(view);
        return episode is null
            ? new(id, null, EpisodeRules.Unknown(id))
            : new(id, EpisodeReply.Of(view.Spec.Problem, episode), null);
    }

    public async Task<EpisodeReply?[]> GetManyAsync(EpisodeKey[] keys)
    {
        var view = await ViewAsync();
        var replies = await view.Log.ForEachAsync(keys, key => key, async key =>
            await view.Log.UpdateAsync(key, found => found) is { } episode
                ? EpisodeReply.Of(view.Spec.Problem, episode, withPolicy: false)
                : null);
        await view.Log.CommitAsync();
        return replies;
    }

    public async Task<ListPosition[]> ListOpenAsync(long from, ListPosition before, int most) =>
    [
        .. (await ViewAsync()).Log.State.Open.Entries
            .Select(open => new ListPosition(open.Value.Start, open.Key))
            .Where(position => position.Start >= from && position.CompareTo(before) < 0)
            .OrderDescending().Take(most),
    ];

    public async Task<JournalSpan[]> GetOutlineAsync() => (await ViewAsync()).Log.State.Outline.Spans;

    public async Task<bool> EraseAsync(string id)
    {
        var found = await (await ViewAsync([id])).Log.Revisions.EraseAsync(EpisodeKey.Of(id));

        // The report makes the next fit drop what it has kept of the journal.
        await link.SyncAsync();
        return found;
    }

    public async Task<long> GetEndAsync()
    {
        var log = (await ViewAsync()).Log;
        await log.CommitAsync();
        return log.CommittedEnd;
    }

    public async Task<ImportResult[]> ImportAsync(Episode[] episodes, ImportArrival arrival, bool checkOnly)
    {
        var view = await ViewAsync(episodes.Select(episode => episode.Id));
        var end = arrival.EndOf(shard.Index);
        var results = await view.Log.ForEachAsync(
            episodes, episode => EpisodeKey.Of(episode.Id), episode => view.Log.ImportAsync(episode, end, checkOnly));
        await CommitAsync(view);
        return results;
    }

    public async Task<(ReturnHistory History, ActionMix Mix)> GetHistoryAsync()
    {
        // Orleans copies them on the way out.
        var totals = (await ViewAsync()).Log.State.Totals;
        return (totals.History, totals.Mix);
    }

    public async Task WakeAsync()
    {
        await link.SyncAsync();
        if (loader.View is { } view)
        {
            if (await maintenance.RunDueAsync(view))
            {
                await link.SyncAsync();
            }

            maintenance.SetAlarm(view);
        }

        link.SignalChange();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        maintenance.Stop();
        return loader.CloseAsync();
    }

    /// <summary>The view, if these ids are this shard's. A caller learns the number of shards by being refused.</summary>
    private async ValueTask<ShardView> ViewAsync(IEnumerable<string> ids)
    {
        var view = await ViewAsync();
        if (!Owns(view, ids))
        {
            // A shard past the learner's last isn't told of a deletion, so its view may be of an earlier incarnation.
            await link.SyncAsync();
            view = await ViewAsync();
            if (!Owns(view, ids))
            {
                throw new WrongShardException(view.Spec.Shards);
            }
        }

        return view;
    }

    private bool Owns(ShardView view, IEnumerable<string> ids) =>
        ids.All(id => EpisodeKey.Of(id).ShardOf(view.Spec.Shards) == shard.Index);

    private async ValueTask<ShardView> ViewAsync()
    {
        var view = await link.ViewAsync();
        if (!ReferenceEquals(view, _lastUsed))
        {
            // A shard with a log is worth keeping. One that a made-up name activated is collected soon.
            _lastUsed = view;
            DelayDeactivation(IdleLife);
        }

        return view;
    }

    /// <summary>Applies a step or an outcome, unless the episode's time is up, in which case it expires first.</summary>
    private async ValueTask<Item<T>> ReportAsync<T>(
        ShardView view, string id, Func<Episode, DateTimeOffset, Episode> rule, Func<Episode, T> reply)
        where T : class
    {
        try
        {
            var now = _clock.GetUtcNow();
            var episode = await view.Log.UpdateAsync(EpisodeKey.Of(id), found => view.Rules.ExpireIfDue(found, now) switch
            {
                { Status: not EpisodeStatus.Expired } unexpired => rule(unexpired, now),
                var unknownOrExpired => unknownOrExpired,
            });

            // The expiry is staged whatever the rule then says, which can only be a repeat or a refusal.
            return episode is null
                ? new(id, null, EpisodeRules.Unknown(id))
                : new(id, reply(episode.Status == EpisodeStatus.Expired ? rule(episode, now) : episode), null);
        }
        catch (Exception exception) when (Refuse.ForInput(exception) is { } refusal)
        {
            if (refusal.Code == EpisodeRules.ExpiredCode)
            {
                meter.ReportedLate();
            }

            return new(id, null, refusal);
        }
    }

    private async Task CommitAsync(ShardView view)
    {
        await view.Log.CommitAsync();
        await AfterChangeAsync(view);
    }

    private Task AfterChangeAsync(ShardView view)
    {
        maintenance.SetAlarm(view);

        // A job hears before the caller does, so that the caller's next start finds the budget and the segment up to date.
        if (shard.Learner.IsJob)
        {
            return link.SyncAsync();
        }

        link.SyncSoon();
        return Task.CompletedTask;
    }
}
