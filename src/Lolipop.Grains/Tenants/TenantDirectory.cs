using Lolipop.Storage;

namespace Lolipop.Grains.Tenants;

/// <summary>
/// The list of tenants, as one marker each in blob storage. No tenant's name starts with a dot, so the folder is free.
/// </summary>
internal sealed class TenantDirectory(IBlobStore blobs)
{
    private const string Folder = ".tenants/";

    private static readonly byte[] Marker = [1];

    public Task AddAsync(string tenant) => blobs.WriteAsync($"{Folder}{tenant}/listed", Marker);

    public Task RemoveAsync(string tenant) => blobs.DeleteAsync($"{Folder}{tenant}/");

    public ValueTask<string[]> ListAsync(CancellationToken cancellation) =>
        blobs.ListAsync(Folder, cancellation).Select(path => path.Split('/')[1]).Order(StringComparer.Ordinal)
            .ToArrayAsync(cancellation);
}
