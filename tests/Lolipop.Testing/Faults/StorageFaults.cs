using Lolipop.Storage;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Providers;
using Orleans.Storage;

namespace Lolipop.Testing.Faults;

public enum StorageOperation
{
    Read,
    Append,
    Trim,
    DeleteJournals,
    WriteBlob,
    DeleteBlobs,
    WriteState,
    ClearState,
    Redact,
}

public enum Fault
{
    None,

    /// <summary>The operation fails and changes nothing, as on a full disk.</summary>
    Before,

    /// <summary>The operation takes effect, and its caller is told that it failed, as when a reply is lost.</summary>
    After,
}

/// <summary>Makes a silo's real stores fail on demand.</summary>
public sealed class StorageFaults
{
    private int _injected;

    /// <summary>Chooses the fault for each operation and its path. Null lets everything through.</summary>
    public Func<StorageOperation, string, Fault>? Rule { get; set; }

    public int Injected => Volatile.Read(ref _injected);

    /// <summary>Fails only the next operation of one kind.</summary>
    public void FailNext(StorageOperation operation, Fault fault)
    {
        var spent = 0;
        Rule = (next, _) => next == operation && Interlocked.Exchange(ref spent, 1) == 0 ? fault : Fault.None;
    }

    /// <summary>Wraps the blob store, journal store and grain storage that are already registered.</summary>
    public void Decorate(IServiceCollection services)
    {
        var blobs = (IBlobStore)services.Last(service => service.ServiceType == typeof(IBlobStore)).ImplementationInstance!;
        var journals =
            (IJournalStore)services.Last(service => service.ServiceType == typeof(IJournalStore)).ImplementationInstance!;
        var states = services.Last(service => service.ServiceType == typeof(IGrainStorage) && service.IsKeyedService);
        services.AddSingleton<IBlobStore>(new FaultyBlobStore(blobs, this));
        services.AddSingleton<IJournalStore>(new FaultyJournalStore(journals, this));
        services.AddKeyedSingleton<IGrainStorage>(
            ProviderConstants.DEFAULT_STORAGE_PROVIDER_NAME,
            (provider, key) => new FaultyGrainStorage((IGrainStorage)states.KeyedImplementationFactory!(provider, key), this));
    }

    internal async Task<T> RunAsync<T>(StorageOperation operation, string path, Func<Task<T>> run)
    {
        var fault = Rule?.Invoke(operation, path) ?? Fault.None;
        var result = fault == Fault.Before ? default : await run();
        if (fault == Fault.None)
        {
            return result!;
        }

        Interlocked.Increment(ref _injected);
        throw new StorageUnavailableException($"Injected fault: {fault} {operation} of '{path}'.");
    }

    internal Task RunAsync(StorageOperation operation, string path, Func<Task> run) => RunAsync(operation, path, async () =>
    {
        await run();
        return true;
    });

    internal async IAsyncEnumerable<T> ReadAsync<T>(string path, IAsyncEnumerable<T> items)
    {
        await RunAsync(StorageOperation.Read, path, () => Task.CompletedTask);
        await foreach (var item in items)
        {
            yield return item;
        }
    }
}
