using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Journals;

internal static class ReadAhead
{
    private const int Episodes = 64;

    /// <summary>
    /// Acts on many episodes, one after another. When one has to wait for storage, those that follow are read into the silo's
    /// caches meanwhile, so they share its wait. Episodes that are in memory cost nothing more.
    /// </summary>
    public static async ValueTask<TResult[]> ForEachAsync<T, TResult>(
        this EpisodeLog log, T[] items, Func<T, EpisodeKey> keyOf, Func<T, ValueTask<TResult>> act)
    {
        var results = new TResult[items.Length];
        var readTo = 0;
        for (var i = 0; i < items.Length; i++)
        {
            var acting = act(items[i]);
            if (!acting.IsCompleted && i >= readTo)
            {
                // A read that fails here is made again, and reported, in its own turn.
                readTo = Math.Min(items.Length, i + Episodes);
                Task reading = Task.WhenAll(items[(i + 1)..readTo].Select(item => log.HoldsAsync(keyOf(item)).AsTask()));
                await reading.ConfigureAwait(
                    ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
            }

            results[i] = await acting;
        }

        return results;
    }
}
