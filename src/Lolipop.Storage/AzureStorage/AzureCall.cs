using Azure;
using Azure.Identity;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;

namespace Lolipop.Storage.AzureStorage;

/// <summary>
/// Calls to Azure Storage, with its many ways of failing turned into <see cref="StorageUnavailableException"/>.
/// </summary>
internal static class AzureCall
{
    private const int ParallelDeletes = 8;

    public static async Task<T> RunAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        try
        {
            return await call().ConfigureAwait(false);
        }
        catch (Exception error) when (IsFailureOfStorage(error) && !cancellation.IsCancellationRequested)
        {
            var reason =
                (error is AggregateException retries ? retries.InnerExceptions[^1] : error).Message.Split('\n')[0].Trim();
            throw new StorageUnavailableException($"Azure Storage failed: {reason}", error);
        }
    }

    /// <summary>Returns null when the call fails with an error code that the caller expects.</summary>
    public static Task<T?> UnlessAsync<T>(string code, Func<Task<Response<T>>> call, CancellationToken cancellation)
        where T : class => RunAsync<T?>(
        async () =>
        {
            try
            {
                return (await call().ConfigureAwait(false)).Value;
            }
            catch (RequestFailedException error) when (error.ErrorCode == code)
            {
                return null;
            }
        },
        cancellation);

    public static Task<T?> FindAsync<T>(Func<Task<Response<T>>> call, CancellationToken cancellation)
        where T : class => UnlessAsync("BlobNotFound", call, cancellation);

    public static async Task<byte[]?> ReadAsync(this BlobClient blob, CancellationToken cancellation) =>
        (await FindAsync(() => blob.DownloadContentAsync(cancellation), cancellation))?.Content.ToArray();

    /// <summary>Lists, in order of name, the blobs that start with a prefix.</summary>
    public static Task<List<BlobItem>> ListAsync(
        this BlobContainerClient container, string prefix, CancellationToken cancellation) =>
        RunAsync(
            () => container.GetBlobsAsync(BlobTraits.None, BlobStates.None, prefix, cancellation).ToListAsync(cancellation)
                .AsTask(),
            cancellation);

    public static Task DeleteOneAsync(this BlobContainerClient container, string name, CancellationToken cancellation) =>
        RunAsync(
            () => container.DeleteBlobIfExistsAsync(name, DeleteSnapshotsOption.IncludeSnapshots, null, cancellation),
            cancellation);

    public static async Task DeleteAllAsync(this BlobContainerClient container, string prefix, CancellationToken cancellation) =>
        await Parallel.ForEachAsync(
            await container.ListAsync(prefix, cancellation),
            new ParallelOptions { MaxDegreeOfParallelism = ParallelDeletes, CancellationToken = cancellation },
            async (blob, token) => await container.DeleteOneAsync(blob.Name, token));

    private static bool IsFailureOfStorage(Exception error) => error is RequestFailedException or AuthenticationFailedException
        or AggregateException or IOException or HttpRequestException or OperationCanceledException;
}
