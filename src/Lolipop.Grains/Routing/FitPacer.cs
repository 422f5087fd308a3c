using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Routing;

/// <summary>
/// Holds the reply to a young learner's outcomes while its fits catch up. A caller that plays episode after episode would
/// otherwise spend thousands of them on a model that has seen none.
/// </summary>
internal sealed class FitPacer(IGrainFactory grains)
{
    public static readonly TimeSpan LongestWaitOfBatch = TimeSpan.FromSeconds(1);
    public static readonly TimeSpan LongestWaitOfOne = TimeSpan.FromMilliseconds(100);

    /// <summary>The shards' reports arrive together, so a batch causes one fit, which sees all of it.</summary>
    public async Task KeepPaceAsync(LearnerId learner, ShardReport[] reports, TimeSpan longestWait)
    {
        if (reports is [])
        {
            return;
        }

        // The outcomes are durable whatever becomes of this.
        var pacing = grains.Learner(learner).KeepPaceAsync(reports, longestWait).WaitAsync(2 * longestWait);
        await pacing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
    }
}
