namespace Lolipop.Storage.Sqlite;

internal sealed class SqliteBlobStore(SqliteDatabase database) : IBlobStore
{
    /// <summary>Deletion goes a few rows to a commit, so that other tenants' writes aren't held up behind it.</summary>
    private const string DeleteSome =
        $"DELETE FROM blobs WHERE rowid IN (SELECT rowid FROM blobs WHERE {SqliteDatabase.PathHasPrefix} LIMIT 16)";

    public Task<byte[]?> ReadAsync(string path, CancellationToken cancellation = default) =>
        database.ReadAsync(db => (byte[]?)db.Scalar("SELECT value FROM blobs WHERE path = ?1", path), cancellation);

    public Task WriteAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default) =>
        InsertAsync("INSERT OR REPLACE INTO blobs VALUES (?1, ?2)", path, value.ToArray(), cancellation);

    public Task<bool> TryCreateAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default) =>
        InsertAsync("INSERT OR IGNORE INTO blobs VALUES (?1, ?2)", path, value.ToArray(), cancellation);

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation = default) =>
        database.ListAsync("blobs", prefix, cancellation);

    public async Task DeleteAsync(string prefix, CancellationToken cancellation = default)
    {
        while (await database.EraseAsync(db => db.Execute(DeleteSome, prefix), cancellation) > 0)
        {
        }
    }

    private Task<bool> InsertAsync(string sql, string path, byte[] value, CancellationToken cancellation) =>
        database.WriteAsync(db => db.Execute(sql, path, value) > 0, cancellation);
}
