using Azure;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;

namespace Lolipop.Storage.AzureStorage;

internal enum AppendResult
{
    Appended,
    NoSegment,
    EndsElsewhere,
}

/// <summary>One append blob of a journal.</summary>
internal sealed class JournalSegment(AppendBlobClient blob, CancellationToken cancellation)
{
    public Task CreateAsync() =>
        AzureCall.RunAsync(() => blob.CreateIfNotExistsAsync(cancellationToken: cancellation), cancellation);

    /// <summary>The blob's length, or null when it doesn't exist.</summary>
    public async Task<long?> LengthAsync() =>
        (await AzureCall.FindAsync(() => blob.GetPropertiesAsync(cancellationToken: cancellation), cancellation))?.ContentLength;

    /// <summary>Appends one block, provided that the blob is exactly <paramref name="offset"/> bytes long.</summary>
    public Task<AppendResult> AppendAsync(int offset, byte[] block) => AzureCall.RunAsync(
        async () =>
        {
            try
            {
                using var content = new MemoryStream(block, writable: false);
                await blob.AppendBlockAsync(
                    content, new() { Conditions = new() { IfAppendPositionEqual = offset } }, cancellation);
                return AppendResult.Appended;
            }
            catch (RequestFailedException error) when (error.Status == 412 || error.ErrorCode == BlobErrorCode.BlobNotFound)
            {
                return error.Status == 412 ? AppendResult.EndsElsewhere : AppendResult.NoSegment;
            }
        },
        cancellation);

    /// <summary>Reads as much of a range as exists.</summary>
    public Task<ReadOnlyMemory<byte>> ReadAsync(long offset, long length) => AzureCall.RunAsync(
        async () =>
        {
            try
            {
                var read = await blob.DownloadContentAsync(new BlobDownloadOptions { Range = new(offset, length) }, cancellation);
                return read.Value.Content.ToMemory();
            }
            catch (RequestFailedException error) when (error.Status == 416 || error.ErrorCode == BlobErrorCode.BlobNotFound)
            {
                return ReadOnlyMemory<byte>.Empty;
            }
        },
        cancellation);
}
