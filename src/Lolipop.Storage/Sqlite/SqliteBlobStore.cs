namespace Lolipop.Storage.Sqlite;

internal sealed class SqliteBlobStore(SqliteDatabase database) : IBlobStore
{
    private readonly string _select = $"SELECT value, {database.ChecksumColumn} FROM blobs WHERE path = ?1";

    public Task<byte[]?> ReadAsync(string path, CancellationToken cancellation = default) => database.ReadAsync(
        path,
        db => db.Query(_select, row => Checksum.Check(path, 0, row.GetBlob(0, path), row.GetChecksum(1)), path).FirstOrDefault(),
        cancellation);

    public async Task WriteAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default)
    {
        if (!await TryCreateAsync(path, value, cancellation))
        {
            await database.EraseAsync(Insert("INSERT OR REPLACE INTO blobs VALUES (?1, ?2, ?3)", path, value), cancellation);
        }
    }

    public Task<bool> TryCreateAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default) =>
        database.WriteAsync(Insert("INSERT OR IGNORE INTO blobs VALUES (?1, ?2, ?3)", path, value), cancellation);

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation = default) =>
        database.ListAsync("blobs", prefix, cancellation);

    public Task DeleteAsync(string prefix, CancellationToken cancellation = default) => database.DeleteRowsAsync(
        "blobs", $"SELECT rowid, length(value) FROM blobs WHERE {SqliteDatabase.PathHasPrefix}", [prefix], cancellation);

    private static Func<SqliteSession, bool> Insert(string sql, string path, ReadOnlyMemory<byte> value)
    {
        var bytes = value.ToArray();
        var checksum = Checksum.Of(path, 0, bytes);
        return db => db.Execute(sql, path, bytes, checksum) > 0;
    }
}
