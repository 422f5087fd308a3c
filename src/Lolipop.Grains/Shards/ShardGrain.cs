using System.Globalization;
using Lolipop.Grains.Contexts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Fitting;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Statistics;
using Lolipop.Grains.Telemetry;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Lolipop.Grains.Shards;

/// <summary>Reentrant, so that requests that arrive during one commit share the next.</summary>
[Reentrant, RandomPlacement, GrainType("shard")]
internal sealed class ShardGrain : Grain, IShardGrain
{
    private static readonly TimeSpan IdleLife = TimeSpan.FromMinutes(30);

    private readonly TimeProvider _clock;
    private readonly LearnerId _learner;
    private readonly LearnerMeter _meter;
    private readonly CoordinatorLink _link;
    private readonly Starter _starter;
    private readonly Housekeeper _housekeeper;
    private ShardView? _lastUsed;

    public ShardGrain(SiloServices silo)
    {
        var key = this.GetPrimaryKeyString();
        var shard = int.Parse(key.AsSpan(key.LastIndexOf('/') + 1), CultureInfo.InvariantCulture);
        (_clock, _learner) = (silo.Clock, LearnerId.Parse(key));
        _meter = silo.Instruments.For(_learner);
        _link = new CoordinatorLink(silo, _learner, shard);
        _starter = new Starter(_link, new Decider(silo.Clock, new CoverRouter(silo.Grains, _learner, _meter)));
        _housekeeper = new Housekeeper(silo.Clock, () => silo.Grains.Shard(_learner, shard).WakeAsync().Ignore());
    }

    public async Task<Item<StartReply>[]> StartAsync(StartRequest[] requests, bool withPolicy, bool alone)
    {
        var view = await ViewAsync();
        var replies = await _starter.StartAsync(view, requests, withPolicy, alone);
        await AfterChangeAsync(view);
        return replies;
    }

    public async Task<Item<StepReply>> StepAsync(string id, StepRequest request)
    {
        var view = await ViewAsync();
        var reply = await ReportAsync(
            view,
            id,
            (episode, now) => view.Rules.Step(episode, request, now),
            episode => view.Rules.ReplyTo(episode, request.Step!.Value));
        await CommitAsync(view);
        return reply;
    }

    public async Task<Item<OutcomeReply>[]> FinishAsync(OutcomeRequest[] requests, bool inBatch)
    {
        var view = await ViewAsync();
        var replies = new Item<OutcomeReply>[requests.Length];
        foreach (var (i, request) in requests.Index())
        {
            replies[i] = await ReportAsync(
                view,
                request.Id!,
                (episode, now) => view.Rules.Finish(episode, request, now),
                episode => new OutcomeReply(episode.Id, episode.Status));
        }

        await CommitAsync(view);
        if (inBatch && !_learner.IsJob && view.Model.Snapshot.Episodes < Trainer.YoungEpisodes)
        {
            // The outcomes are durable whatever becomes of this.
            await Task.WhenAny(_link.KeepPaceAsync());
        }

        return replies;
    }

    public async Task<Item<EpisodeReply>> GetAsync(string id)
    {
        var view = await ViewAsync();
        var episode = await view.Log.UpdateAsync(EpisodeKey.Of(id), found => view.Rules.ExpireIfDue(found, _clock.GetUtcNow()));
        await CommitAsync(view);
        return episode is null
            ? new(id, null, EpisodeRules.Unknown(id))
            : new(id, EpisodeReply.Of(view.Spec.Problem, episode), null);
    }

    public async Task<ImportResult[]> ImportAsync(Episode[] episodes, bool checkOnly)
    {
        var (view, results) = (await ViewAsync(), new ImportResult[episodes.Length]);
        foreach (var (i, episode) in episodes.Index())
        {
            await view.Log.UpdateAsync(EpisodeKey.Of(episode.Id), held =>
            {
                results[i] = EpisodeRules.Compare(held, episode);
                return held ?? (checkOnly ? null : episode);
            });
        }

        await CommitAsync(view);
        return results;
    }

    public async Task<(ReturnHistory History, ActionMix Mix)> GetHistoryAsync()
    {
        // Orleans copies them on the way out.
        var tally = (await ViewAsync()).Log.Ledger.Tally;
        return (tally.History, tally.Mix);
    }

    public async Task WakeAsync()
    {
        await _link.SyncAsync();
        if (_link.View is { } view)
        {
            if (await _housekeeper.TidyAsync(view))
            {
                await _link.SyncAsync();
            }

            _housekeeper.SetAlarm(view);
        }

        _link.Announce();
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _housekeeper.Stop();
        return _link.CloseAsync();
    }

    private async ValueTask<ShardView> ViewAsync()
    {
        var view = await _link.ViewAsync();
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
                _meter.ReportedLate();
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
        _housekeeper.SetAlarm(view);

        // A job hears before the caller does, so that the caller's next start finds the budget and the segment up to date.
        if (_learner.IsJob)
        {
            return _link.SyncAsync();
        }

        _link.SyncSoon();
        return Task.CompletedTask;
    }
}
