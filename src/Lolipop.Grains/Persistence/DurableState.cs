using Lolipop.Grains.Scheduling;
using Lolipop.Storage;
using Orleans.Core;

namespace Lolipop.Grains.Persistence;

/// <summary>
/// A reentrant grain's immutable state, of which only durable values are ever seen. Changes apply one at a time, fenced by the
/// provider's ETag. After a failed write, whose outcome is unknown, the state is read again before it is used.
/// </summary>
internal sealed class DurableState<T>(IStorage<Stored<T>> storage)
    where T : class
{
    private readonly AsyncLock _updates = new();
    private bool _known;
    private bool _failed;
    private T? _value;

    /// <summary>The state, or null when there is none.</summary>
    public async ValueTask<T?> ReadAsync() => _known ? _value : await UpdateAsync(state => state);

    /// <summary>Whether a value that was read is still the state.</summary>
    public bool Is(T state) => _known && ReferenceEquals(state, _value);

    /// <summary>
    /// Stores what <paramref name="change"/> returns. Null erases the state, and the same object writes nothing.
    /// </summary>
    public async Task<T?> UpdateAsync(Func<T?, T?> change)
    {
        using var held = await _updates.LockAsync();
        if (!_known)
        {
            await ReloadAsync();
        }

        var next = change(_value);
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

    private async Task ReloadAsync()
    {
        // Orleans has read the state once already, as part of activation.
        if (_failed)
        {
            await CallAsync(storage.ReadStateAsync);
        }

        if (storage.RecordExists && storage.State.IsDamaged)
        {
            _failed = true;
            throw new StorageDamagedException("Its state is damaged: it fails its checksum.");
        }

        _value = storage.RecordExists ? storage.State.State : null;
        _known = true;
        _failed = false;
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
            _failed = true;
            throw new StorageUnavailableException($"Grain state couldn't be read or written: {exception.Message}");
        }
    }
}
