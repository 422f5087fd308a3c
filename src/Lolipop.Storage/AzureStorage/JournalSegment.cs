using Azure;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;

namespace Lolipop.Storage.AzureStorage;

internal enum AppendResult
{
    Appended,
    NoSegment,
    EndsElsewhere,
}

/// <summary>
/// One segment of a journal. It is an append blob, whose bytes can't be changed, until a block blob with redacted ones takes its
/// place.
/// </summary>
internal sealed class JournalSegment(BlobContainerClient container, string name, CancellationToken cancellation)
{
    private readonly AppendBlobClient _appended = container.GetAppendBlobClient(name);

    private BlobClient Redacted => container.GetBlobClient($"{name}.redacted");

    /// <summary>Creates the append blob, unless the segment has ended and been redacted under a stale writer.</summary>
    public async Task CreateAsync()
    {
        await AzureCall.RunAsync(() => _appended.CreateIfNotExistsAsync(cancellationToken: cancellation), cancellation);
        if (await PropertiesAsync(Redacted) is not null)
        {
            await container.DeleteOneAsync(name, cancellation);
        }
    }

    /// <summary>The segment's length, or null when it doesn't exist.</summary>
    public async Task<long?> LengthAsync()
    {
        var length = (await PropertiesAsync(_appended))?.ContentLength;
        return length > 0 ? length : (await PropertiesAsync(Redacted))?.ContentLength ?? length;
    }

    /// <summary>Changes the bytes of a segment that has ended. It can be repeated after an interruption.</summary>
    public async Task RedactAsync(Action<byte[]> redact)
    {
        var earlier = await DownloadAsync(Redacted);
        if ((earlier ?? await DownloadAsync(_appended)) is not { } found)
        {
            return;
        }

        var bytes = found.Content.ToArray();
        redact(bytes);
        var options = new BlobUploadOptions
        {
            Conditions = earlier is null ? new() { IfNoneMatch = ETag.All } : new() { IfMatch = earlier.Details.ETag },
        };
        await AzureCall.RunAsync(() => Redacted.UploadAsync(new BinaryData(bytes), options, cancellation), cancellation);
        await container.DeleteOneAsync(name, cancellation);
    }

    public async Task DeleteAsync()
    {
        await container.DeleteOneAsync(name, cancellation);
        await container.DeleteOneAsync(Redacted.Name, cancellation);
    }

    /// <summary>Appends one block, provided that the blob is exactly <paramref name="offset"/> bytes long.</summary>
    public Task<AppendResult> AppendAsync(int offset, byte[] block) => AzureCall.RunAsync(
        async () =>
        {
            try
            {
                using var content = new MemoryStream(block, writable: false);
                await _appended.AppendBlockAsync(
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
    public async Task<ReadOnlyMemory<byte>> ReadAsync(long offset, long length) =>
        await ReadAsync(_appended, offset, length) is { IsEmpty: false } read ? read : await ReadAsync(Redacted, offset, length);

    private Task<BlobProperties?> PropertiesAsync(BlobBaseClient blob) =>
        AzureCall.FindAsync(() => blob.GetPropertiesAsync(cancellationToken: cancellation), cancellation);

    private Task<BlobDownloadResult?> DownloadAsync(BlobBaseClient blob) =>
        AzureCall.FindAsync(() => blob.DownloadContentAsync(cancellation), cancellation);

    private Task<ReadOnlyMemory<byte>> ReadAsync(BlobBaseClient blob, long offset, long length) => AzureCall.RunAsync(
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
