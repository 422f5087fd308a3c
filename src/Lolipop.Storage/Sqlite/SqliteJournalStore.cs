using System.Runtime.CompilerServices;

namespace Lolipop.Storage.Sqlite;

internal sealed class SqliteJournalStore(SqliteDatabase database) : IRestorableJournalStore
{
    private const int PageBytes = 1 << 18;

    private const string JournalId = "(SELECT id FROM journals WHERE path = ?1)";

    /// <summary>Trimming keeps the last entry, which shows a reader where the journal ends.</summary>
    private const string Trimmable = $"""
        SELECT rowid, length(bytes) FROM entries
        WHERE journal = {JournalId} AND position < min(?2, (SELECT max(position) FROM entries WHERE journal = {JournalId}))
        ORDER BY position
        """;

    private const string Replace = $"UPDATE entries SET bytes = ?3, checksum = ?4 WHERE journal = {JournalId} AND position = ?2";

    private readonly string _selectOne =
        $"SELECT bytes, {database.ChecksumColumn} FROM entries WHERE journal = {JournalId} AND position = ?2";

    private readonly string _selectFrom = $"""
        SELECT bytes, {database.ChecksumColumn}, position, (SELECT end_position FROM journals WHERE path = ?1)
        FROM entries WHERE journal = {JournalId} AND position >= ?2 ORDER BY position
        """;

    public Task<long> AppendAsync(
        string journal, long end, ReadOnlyMemory<byte> entry, CancellationToken cancellation = default) =>
        WriteAsync(journal, end, entry.ToArray(), isFirst: end == 0, cancellation);

    public Task<long> BeginAtAsync(string journal, long position, ReadOnlyMemory<byte> entry, CancellationToken cancellation) =>
        WriteAsync(journal, position, entry.ToArray(), isFirst: true, cancellation);

    public async IAsyncEnumerable<JournalEntry> ReadAsync(
        string journal, long from, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        while (await database.ReadAsync(journal, db => ReadPage(db, journal, from), cancellation) is [.., var last] page)
        {
            foreach (var entry in page)
            {
                yield return entry;
            }

            from = last.End;
        }
    }

    public async Task<JournalEntry?> ReadOneAsync(string journal, long position, CancellationToken cancellation = default) =>
        await database.ReadAsync(journal, db => ReadOne(db, journal, position), cancellation) is { } bytes
            ? Entry(position, bytes)
            : null;

    public Task TrimAsync(string journal, long position, CancellationToken cancellation = default) =>
        database.DeleteRowsAsync("entries", Trimmable, [journal, position], cancellation);

    public async Task RedactAsync(string journal, IReadOnlyList<long> positions, Action<long, byte[]> redact)
    {
        foreach (var some in positions.Chunk(16))
        {
            await database.EraseAsync(db => some.Sum(position => Redact(db, position)));
        }

        int Redact(SqliteSession db, long position)
        {
            if (ReadOne(db, journal, position) is not { } bytes)
            {
                return 0;
            }

            redact(position, bytes);
            return db.Execute(Replace, journal, position, bytes, Checksum.Of(journal, position, bytes));
        }
    }

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation = default) =>
        database.ListAsync("journals", prefix, cancellation);

    public async Task DeleteAsync(string prefix, CancellationToken cancellation = default)
    {
        await foreach (var journal in ListAsync(prefix, cancellation))
        {
            await DeleteOneAsync(journal, cancellation);
        }
    }

    public async Task DeleteOneAsync(string journal, CancellationToken cancellation)
    {
        await TrimAsync(journal, long.MaxValue, cancellation);
        await database.EraseAsync(
            db => db.Execute($"DELETE FROM entries WHERE journal = {JournalId}; DELETE FROM journals WHERE path = ?1", journal),
            cancellation);
    }

    private static JournalEntry Entry(long position, byte[] bytes) =>
        new(position, JournalPosition.After(position, bytes), bytes);

    private byte[]? ReadOne(SqliteSession db, string journal, long position) => db.Query(
        _selectOne, row => Checksum.Check(journal, position, row.GetBlob(0, journal), row.GetChecksum(1)), journal, position)
        .FirstOrDefault();

    /// <summary>One query sees one moment, so its entries must follow each other and reach the journal's end.</summary>
    private List<JournalEntry> ReadPage(SqliteSession db, string journal, long from)
    {
        var page = new List<JournalEntry>();
        var bytes = 0;
        var end = 0L;
        foreach (var row in db.Query(_selectFrom, row => row, journal, from))
        {
            var position = row.GetInt64(2);
            if (page is [.., var previous] && previous.End != position)
            {
                throw StorageDamagedException.Incomplete(journal);
            }

            page.Add(Entry(position, Checksum.Check(journal, position, row.GetBlob(0, journal), row.GetChecksum(1))));
            end = row.GetInt64(3);
            bytes += JournalPosition.HeaderBytes + page[^1].Bytes.Length;
            if (bytes >= PageBytes)
            {
                return page;
            }
        }

        return page is [.., var last] && last.End != end ? throw StorageDamagedException.Incomplete(journal) : page;
    }

    private async Task<long> WriteAsync(string journal, long position, byte[] entry, bool isFirst, CancellationToken cancellation)
    {
        var end = JournalPosition.After(position, entry);
        var checksum = Checksum.Of(journal, position, entry);
        return await database.WriteAsync(Append, cancellation) ? end : throw StaleWriterException.At(journal, position);

        bool Append(SqliteSession db)
        {
            var moved = isFirst
                ? db.Execute("INSERT OR IGNORE INTO journals (path, end_position) VALUES (?1, ?2)", journal, end)
                : db.Execute(
                    "UPDATE journals SET end_position = ?3 WHERE path = ?1 AND end_position = ?2", journal, position, end);
            return moved > 0
                && db.Execute($"INSERT INTO entries VALUES ({JournalId}, ?2, ?3, ?4)", journal, position, entry, checksum) > 0;
        }
    }
}
