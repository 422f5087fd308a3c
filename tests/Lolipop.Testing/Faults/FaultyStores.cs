using Lolipop.Storage;
using Orleans.Storage;

namespace Lolipop.Testing.Faults;

internal sealed class FaultyBlobStore(IBlobStore store, StorageFaults faults) : IBlobStore
{
    public Task<byte[]?> ReadAsync(string path, CancellationToken cancellation = default) =>
        faults.RunAsync(StorageOperation.Read, path, () => store.ReadAsync(path, cancellation));

    public Task WriteAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default) =>
        faults.RunAsync(StorageOperation.WriteBlob, path, () => store.WriteAsync(path, value, cancellation));

    public Task<bool> TryCreateAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default) =>
        faults.RunAsync(StorageOperation.WriteBlob, path, () => store.TryCreateAsync(path, value, cancellation));

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation = default) =>
        faults.ReadAsync(prefix, store.ListAsync(prefix, cancellation));

    public Task DeleteAsync(string prefix, CancellationToken cancellation = default) =>
        faults.RunAsync(StorageOperation.DeleteBlobs, prefix, () => store.DeleteAsync(prefix, cancellation));
}

internal sealed class FaultyJournalStore(IJournalStore store, StorageFaults faults) : IJournalStore
{
    public Task<long> AppendAsync(
        string journal, long end, ReadOnlyMemory<byte> entry, CancellationToken cancellation = default) =>
        faults.RunAsync(StorageOperation.Append, journal, () => store.AppendAsync(journal, end, entry, cancellation));

    public IAsyncEnumerable<JournalEntry> ReadAsync(string journal, long from, CancellationToken cancellation = default) =>
        faults.ReadAsync(journal, store.ReadAsync(journal, from, cancellation));

    public Task<JournalEntry?> ReadOneAsync(string journal, long position, CancellationToken cancellation = default) =>
        faults.RunAsync(StorageOperation.Read, journal, () => store.ReadOneAsync(journal, position, cancellation));

    public Task TrimAsync(string journal, long position, CancellationToken cancellation = default) =>
        faults.RunAsync(StorageOperation.Trim, journal, () => store.TrimAsync(journal, position, cancellation));

    public Task RedactAsync(string journal, IReadOnlyList<long> positions, Action<long, byte[]> redact) =>
        faults.RunAsync(StorageOperation.Redact, journal, () => store.RedactAsync(journal, positions, redact));

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation = default) =>
        faults.ReadAsync(prefix, store.ListAsync(prefix, cancellation));

    public Task DeleteAsync(string prefix, CancellationToken cancellation = default) =>
        faults.RunAsync(StorageOperation.DeleteJournals, prefix, () => store.DeleteAsync(prefix, cancellation));
}

/// <summary>Writes through a copy of the state, so that a caller whose reply is lost doesn't learn the new ETag.</summary>
internal sealed class FaultyGrainStorage(IGrainStorage storage, StorageFaults faults) : IGrainStorage
{
    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        RunAsync(StorageOperation.Read, grainId, grainState, copy => storage.ReadStateAsync(stateName, grainId, copy));

    public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        RunAsync(StorageOperation.WriteState, grainId, grainState, copy => storage.WriteStateAsync(stateName, grainId, copy));

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        RunAsync(StorageOperation.ClearState, grainId, grainState, copy => storage.ClearStateAsync(stateName, grainId, copy));

    private async Task RunAsync<T>(
        StorageOperation operation, GrainId grainId, IGrainState<T> state, Func<IGrainState<T>, Task> run)
    {
        var copy = new GrainState<T> { State = state.State, ETag = state.ETag, RecordExists = state.RecordExists };
        await faults.RunAsync(operation, grainId.ToString(), () => run(copy));
        (state.State, state.ETag, state.RecordExists) = (copy.State, copy.ETag, copy.RecordExists);
    }
}
