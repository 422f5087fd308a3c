using Azure.Storage.Blobs;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Sqlite;

namespace Lolipop.Storage.Backup;

/// <summary>
/// Grain state as it is stored. Both providers use the same names and bytes, so it is copied without being read.
/// </summary>
internal interface IGrainStateRecords
{
    Task<List<string>> ListAsync(CancellationToken cancellation);

    Task<byte[]?> ReadAsync(string name, CancellationToken cancellation);

    Task WriteAsync(string name, byte[] value, CancellationToken cancellation);
}

internal sealed class SqliteGrainStateRecords(SqliteDatabase database) : IGrainStateRecords
{
    public Task<List<string>> ListAsync(CancellationToken cancellation) =>
        database.ReadAsync(
            "grain_states", db => db.Query("SELECT name FROM grain_states", row => row.GetString(0)).ToList(), cancellation);

    public Task<byte[]?> ReadAsync(string name, CancellationToken cancellation) =>
        database.ReadAsync(name, db => db.Scalar("SELECT value FROM grain_states WHERE name = ?1", name) as byte[], cancellation);

    public Task WriteAsync(string name, byte[] value, CancellationToken cancellation) =>
        database.WriteAsync(db => db.Execute("INSERT INTO grain_states VALUES (?1, 'copied', ?2)", name, value), cancellation);
}

internal sealed class AzureGrainStateRecords(BlobContainerClient container) : IGrainStateRecords
{
    public async Task<List<string>> ListAsync(CancellationToken cancellation) =>
        (await container.ListAsync("", cancellation)).ConvertAll(blob => blob.Name);

    public Task<byte[]?> ReadAsync(string name, CancellationToken cancellation) =>
        container.GetBlobClient(name).ReadAsync(cancellation);

    public Task WriteAsync(string name, byte[] value, CancellationToken cancellation) =>
        AzureCall.RunAsync(
            () => container.GetBlobClient(name).UploadAsync(new BinaryData(value), overwrite: true, cancellation), cancellation);
}
