using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Models;
using Lolipop.Grains.Scheduling;

namespace Lolipop.Grains.Shards;

/// <summary>Keeps the shard's view in line with its latest grant, and loads the log whenever there is no sound one.</summary>
internal sealed class ShardLoader(ShardId shard, EpisodeLogLoader logs, ModelStore models, GrainSettings settings)
{
    private ShardView? _view;

    /// <summary>The log and model as last heard, or null when the learner doesn't exist or its log must be loaded.</summary>
    public ShardView? View => _view is { Log.IsBroken: false } ? _view : null;

    /// <summary>The log that was loaded last, even if it has broken since.</summary>
    public EpisodeLog? Log => _view?.Log;

    /// <summary>
    /// Takes on the grant that answered a report of <paramref name="reported"/>. Returns whether that report still stands.
    /// </summary>
    public async Task<bool> ApplyAsync(Grant grant, ShardView? reported)
    {
        var log = reported?.Grant.Model.Folder == grant.Model.Folder && reported.Grant.Term == grant.Term ? reported.Log : null;
        if (log is null)
        {
            await CloseAsync();
            log = await logs.LoadAsync(grant.Model.Folder, shard.Index);
        }

        var view = new ShardView(log, await models.GetAsync(grant.Model), grant);
        var isNew = log != reported?.Log;
        if (isNew && MustFence(view))
        {
            await log.FenceAsync();
        }

        var recounted = false;
        if (isNew || grant.Model.Spec != reported!.Grant.Model.Spec)
        {
            var now = settings.Clock.GetUtcNow();
            recounted = await log.Revisions.AdoptAsync(view.Spec, now);
            log.State.Age(now);
        }

        _view = view;
        return !isNew && !recounted;
    }

    /// <summary>Gives up the log, and completes when its writes have ended.</summary>
    public Task CloseAsync()
    {
        var log = Log;
        _view = null;
        return log?.CloseAsync() ?? Task.CompletedTask;
    }

    /// <summary>
    /// A start that landed after a job's shard had reported would be over the budget. And a journal that was never written
    /// looks the same once it is deleted, so its shard would go on taking episodes.
    /// </summary>
    private bool MustFence(ShardView view) =>
        settings.IsClustered && shard.Index < view.Spec.Shards && (shard.Learner.IsJob || view.Log.State.End == 0);
}
