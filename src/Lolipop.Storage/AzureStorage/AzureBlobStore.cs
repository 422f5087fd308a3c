using System.Globalization;
using System.Runtime.CompilerServices;
using Azure;
using Azure.Storage;
using Azure.Storage.Blobs;
using Azure.Storage.Blobs.Models;

namespace Lolipop.Storage.AzureStorage;

internal sealed class AzureBlobStore(BlobContainerClient container) : IBlobStore
{
    private const string Folder = "blobs/";
    private const string WriterKey = "writer";
    private const string ChecksumKey = "checksum";

    /// <summary>A large value goes up in blocks, each of which fits well within the network timeout.</summary>
    private static readonly StorageTransferOptions Transfer =
        new() { InitialTransferSize = 8 << 20, MaximumTransferSize = 8 << 20 };

    public async Task<byte[]?> ReadAsync(string path, CancellationToken cancellation = default)
    {
        if (await AzureCall.FindAsync(() => Blob(path).DownloadContentAsync(cancellation), cancellation) is not { } found)
        {
            return null;
        }

        var value = found.Content.ToArray();
        return !found.Details.Metadata.TryGetValue(ChecksumKey, out var stored) || stored == ChecksumOf(path, value)
            ? value
            : throw StorageDamagedException.Mismatch(path);
    }

    public Task WriteAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default) =>
        AzureCall.RunAsync(Upload(path, value, new() { TransferOptions = Transfer }, cancellation), cancellation);

    public async Task<bool> TryCreateAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default)
    {
        var writer = Guid.NewGuid().ToString("N");
        var options = new BlobUploadOptions
        {
            TransferOptions = Transfer,
            Conditions = new() { IfNoneMatch = ETag.All },
            Metadata = new Dictionary<string, string> { [WriterKey] = writer },
        };
        var upload = Upload(path, value, options, cancellation);
        if (await AzureCall.UnlessAsync("BlobAlreadyExists", upload, cancellation) is not null)
        {
            return true;
        }

        // When a reply is lost the client tries again, and finds the blob that its own first try made.
        var found = await AzureCall.FindAsync(() => Blob(path).GetPropertiesAsync(cancellationToken: cancellation), cancellation);
        return found is not null && found.Metadata.TryGetValue(WriterKey, out var owner) && owner == writer;
    }

    public async IAsyncEnumerable<string> ListAsync(
        string prefix, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        var blobs = await container.ListAsync(Name(prefix), cancellation);
        foreach (var path in blobs.Select(blob => BlobName.Unescape(blob.Name[Folder.Length..])).Order(StringComparer.Ordinal))
        {
            yield return path;
        }
    }

    public Task DeleteAsync(string prefix, CancellationToken cancellation = default) =>
        container.DeleteAllAsync(Name(prefix), cancellation);

    private static string ChecksumOf(string path, ReadOnlySpan<byte> value) =>
        Checksum.Of(path, 0, value).ToString("x16", CultureInfo.InvariantCulture);

    private static string Name(string path) => Folder + BlobName.Escape(path);

    private Func<Task<Response<BlobContentInfo>>> Upload(
        string path, ReadOnlyMemory<byte> value, BlobUploadOptions options, CancellationToken cancellation)
    {
        options.Metadata ??= new Dictionary<string, string>();
        options.Metadata[ChecksumKey] = ChecksumOf(path, value.Span);
        return () => Blob(path).UploadAsync(new BinaryData(value), options, cancellation);
    }

    private BlobClient Blob(string path) => container.GetBlobClient(Name(path));
}
