namespace Lolipop.Grains.Caching;

/// <summary>The few most recently used values, each loaded once however many threads ask. A failed load is tried again.</summary>
internal sealed class RecentLoads<TKey, TValue>(int capacity)
    where TKey : IEquatable<TKey>
{
    private readonly List<(TKey Key, Task<TValue> Load)> _loads = [];
    private readonly Lock _gate = new();

    public Task<TValue> GetOrLoad(TKey key, Func<Task<TValue>> load)
    {
        lock (_gate)
        {
            var index = _loads.Count - 1;
            while (index >= 0 && !_loads[index].Key.Equals(key))
            {
                index--;
            }

            // Loading runs on the thread pool, since the caller may be a grain.
            var task = index >= 0 && _loads[index].Load is { IsFaulted: false, IsCanceled: false } known ? known : Task.Run(load);
            if (index >= 0 || _loads.Count == capacity)
            {
                _loads.RemoveAt(Math.Max(0, index));
            }

            _loads.Add((key, task));
            return task;
        }
    }
}
