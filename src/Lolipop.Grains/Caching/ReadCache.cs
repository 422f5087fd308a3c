namespace Lolipop.Grains.Caching;

/// <summary>A thread-safe cache of what storage holds, in which callers that miss together share one read.</summary>
internal sealed class ReadCache<TKey, TValue>(long budget, Func<TValue, long> sizeOf)
    where TKey : notnull
    where TValue : class
{
    private readonly SizedCache<TKey, TValue> _values = new(budget);
    private readonly Dictionary<TKey, Task<TValue?>> _reads = [];
    private readonly Lock _gate = new();

    public TValue? Find(TKey key)
    {
        lock (_gate)
        {
            return _values.TryGet(key, out var value) ? value : null;
        }
    }

    public void Add(TKey key, TValue value)
    {
        lock (_gate)
        {
            _values.Add(key, value, sizeOf(value));
        }
    }

    public void Forget(TKey key)
    {
        lock (_gate)
        {
            _values.TryRemove(key, out _);
        }
    }

    /// <summary>Reads a value that wasn't found, or joins the read that is under way. Null and failures aren't kept.</summary>
    public Task<TValue?> ReadAsync(TKey key, Func<Task<TValue?>> read)
    {
        lock (_gate)
        {
            // It runs on the thread pool, since the first caller may be a grain that stops before the others.
            return _reads.TryGetValue(key, out var shared) ? shared : _reads[key] = Task.Run(() => ReadAndKeepAsync(key, read));
        }
    }

    private async Task<TValue?> ReadAndKeepAsync(TKey key, Func<Task<TValue?>> read)
    {
        try
        {
            var value = await read();
            if (value is not null)
            {
                Add(key, value);
            }

            return value;
        }
        finally
        {
            lock (_gate)
            {
                _reads.Remove(key);
            }
        }
    }
}
