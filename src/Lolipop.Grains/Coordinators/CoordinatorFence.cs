using Lolipop.Grains.Ids;
using Lolipop.Grains.Persistence;

namespace Lolipop.Grains.Coordinators;

/// <summary>
/// Keeps a coordinator that another has overtaken from misleading its shards. A grant writes nothing, so no ETag would stop it.
/// </summary>
internal sealed class CoordinatorFence(LearnerId id, DurableState<LearnerState> stored)
{
    private Guid _term = Guid.NewGuid();

    /// <summary>
    /// Reads the state again before a shard loads a log, which may have been deleted, and before a job gives out any of its
    /// budget. A job's coordinator also stores a term there. If it finds another's, it begins a new one, in which no shard
    /// counts until it has loaded and fenced its journal again.
    /// </summary>
    public async Task CheckAsync(LearnerView view, bool isLoading, bool wantsPermits)
    {
        if (isLoading || (IsRunningJob(view.State) && (wantsPermits || view.State.Term != _term)))
        {
            await stored.UpdateAsync(state =>
            {
                if (state is null || !IsRunningJob(state) || state.Term == _term)
                {
                    return state;
                }

                view.Runtime.Shards.AskAgain();
                _term = Guid.NewGuid();
                return state with { Term = _term };
            });
        }
    }

    private bool IsRunningJob(LearnerState state) => id.IsJob && state is { End: null, Erasing: false };
}
