using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Storage;
using Orleans.Core;

namespace Lolipop.Grains.Persistence;

/// <summary>
/// A reentrant grain's immutable state, of which only durable values are ever seen. Changes apply one at a time, fenced by the
/// provider's ETag. After a failed write, whose outcome is unknown, the state is read again before it is used. It is also read
/// again before it is found absent, or a change is refused or found needless, since no write then shows whether another
/// activation has overtaken this one.
/// </summary>
internal sealed class DurableState<T>(IStorage<Stored<T>> storage)
    where T : class
{
    private readonly AsyncLock _updates = new();
    private bool _known;

    /// <summary>Whether the read that Orleans makes at activation has been used up.</summary>
    private bool _mustRead;
    private T? _value;

    /// <summary>The state, or null when there is none.</summary>
    public async ValueTask<T?> ReadAsync() => _known && _value is not null ? _value : await RefreshAsync();

    /// <summary>The state as storage has it now.</summary>
    public Task<T?> RefreshAsync() => UpdateAsync(state => state);

    /// <summary>Whether a value that was read is still the state.</summary>
    public bool Is(T state) => _known && ReferenceEquals(state, _value);

    /// <summary>
    /// Stores what <paramref name="change"/> returns. Null erases the state, and the same object writes nothing.
    /// </summary>
    public async Task<T?> UpdateAsync(Func<T?, T?> change)
    {
        using var held = await _updates.LockAsync();
        var next = _known && _value is not null ? UnlessRefused(change) : _value;
        if (ReferenceEquals(next, _value))
        {
            await ReloadAsync();
            next = change(_value);
        }

        if (!ReferenceEquals(next, _value))
        {
            await CallAsync(next is null ? storage.ClearStateAsync : () => WriteAsync(next));
            _value = next;
        }

        return next;
    }

    public async Task ReplaceIfDamagedAsync(T replacement)
    {
        using var held = await _updates.LockAsync();
        try
        {
            if (!_known)
            {
                await ReloadAsync();
            }
        }
        catch (StorageDamagedException)
        {
            await CallAsync(() => WriteAsync(replacement));
        }
    }

    private T? UnlessRefused(Func<T?, T?> change)
    {
        try
        {
            return change(_value);
        }
        catch (RefusedException)
        {
            return _value;
        }
    }

    private async Task ReloadAsync()
    {
        var known = _known ? storage.Etag : null;
        if (_mustRead)
        {
            await CallAsync(storage.ReadStateAsync);
        }

        _mustRead = true;
        if (storage.RecordExists && storage.State.IsDamaged)
        {
            _known = false;
            throw new StorageDamagedException("Its state is damaged: it fails its checksum.");
        }

        // An unchanged state stays the same object, which is how its readers tell.
        if (known is null || !storage.RecordExists || storage.Etag != known)
        {
            _value = storage.RecordExists ? storage.State.State : null;
        }

        _known = true;
    }

    private Task WriteAsync(T state)
    {
        storage.State = new Stored<T> { State = state };
        return storage.WriteStateAsync();
    }

    private async Task CallAsync(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (Exception exception)
        {
            _known = false;
            throw new StorageUnavailableException($"Grain state couldn't be read or written: {exception.Message}");
        }
    }
}
