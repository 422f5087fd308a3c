using System.Diagnostics.CodeAnalysis;

namespace Lolipop.Grains.Caching;

/// <summary>
/// A cache bounded by its values' sizes. It keeps two generations, and drops the older when the younger has filled half the
/// budget, so what is in use stays and a hit costs one lookup. The newest value is kept however large. Not thread-safe.
/// </summary>
internal sealed class SizedCache<TKey, TValue>(long budget)
    where TKey : notnull
{
    private Dictionary<TKey, (TValue Value, long Size)> _young = [];
    private Dictionary<TKey, (TValue Value, long Size)> _old = [];
    private long _youngSize;

    public bool TryGet(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        var found = _young.TryGetValue(key, out var item);
        if (!found && _old.Remove(key, out item))
        {
            found = true;
            Add(key, item.Value, item.Size);
        }

        value = item.Value;
        return found;
    }

    public bool TryRemove(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        var wasYoung = _young.Remove(key, out var item);
        _youngSize -= item.Size;
        var found = wasYoung || _old.Remove(key, out item);
        value = item.Value;
        return found;
    }

    public void Add(TKey key, TValue value, long size)
    {
        if (_youngSize + size > budget / 2)
        {
            (_young, _old) = (_old, _young);
            _youngSize = 0;
            _young.Clear();
        }

        _young[key] = (value, size);
        _youngSize += size;
    }
}
