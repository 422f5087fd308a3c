using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;

namespace Lolipop.Storage.Sqlite;

internal sealed class SqliteJournalStore(SqliteDatabase database) : IRestorableJournalStore
{
    private const int PageBytes = 1 << 18;

    private const string JournalId = "(SELECT id FROM journals WHERE path = ?1)";

    /// <summary>Trimming keeps the last entry, which shows a reader where the journal ends, and goes in short commits.</summary>
    private const string TrimSome = $"""
        DELETE FROM entries WHERE rowid IN (
            SELECT rowid FROM entries
            WHERE journal = {JournalId} AND position < min(?2, (SELECT max(position) FROM entries WHERE journal = {JournalId}))
            ORDER BY position LIMIT 256)
        """;

    public Task<long> AppendAsync(
        string journal, long end, ReadOnlyMemory<byte> entry, CancellationToken cancellation = default) =>
        WriteAsync(journal, end, entry.ToArray(), isFirst: end == 0, cancellation);

    public Task<long> BeginAtAsync(string journal, long position, ReadOnlyMemory<byte> entry, CancellationToken cancellation) =>
        WriteAsync(journal, position, entry.ToArray(), isFirst: true, cancellation);

    public async IAsyncEnumerable<JournalEntry> ReadAsync(
        string journal, long from, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        while (await database.ReadAsync(db => ReadPage(db, journal, from), cancellation) is [.., var last] page)
        {
            foreach (var entry in page)
            {
                yield return entry;
            }

            from = last.End;
        }
    }

    public async Task<JournalEntry?> ReadOneAsync(string journal, long position, CancellationToken cancellation = default)
    {
        const string Sql = $"SELECT bytes FROM entries WHERE journal = {JournalId} AND position = ?2";
        var found = await database.ReadAsync(db => db.Scalar(Sql, journal, position), cancellation);
        return found is byte[] bytes ? Entry(position, bytes) : null;
    }

    public async Task TrimAsync(string journal, long position, CancellationToken cancellation = default)
    {
        while (await database.EraseAsync(db => db.Execute(TrimSome, journal, position), cancellation) > 0)
        {
        }
    }

    public IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation = default) =>
        database.ListAsync("journals", prefix, cancellation);

    public async Task DeleteAsync(string prefix, CancellationToken cancellation = default) =>
        await Task.WhenAll(
            await ListAsync(prefix, cancellation).Select(path => DeleteOneAsync(path, cancellation)).ToListAsync(cancellation));

    private static List<JournalEntry> ReadPage(SqliteSession db, string journal, long from)
    {
        const string Sql =
            $"SELECT position, bytes FROM entries WHERE journal = {JournalId} AND position >= ?2 ORDER BY position";
        var page = new List<JournalEntry>();
        var bytes = 0;
        foreach (var entry in db.Query(Sql, Entry, journal, from))
        {
            page.Add(entry);
            bytes += JournalPosition.HeaderBytes + entry.Bytes.Length;
            if (bytes >= PageBytes)
            {
                break;
            }
        }

        return page;
    }

    private static JournalEntry Entry(SqliteDataReader row) => Entry(row.GetInt64(0), (byte[])row.GetValue(1));

    private static JournalEntry Entry(long position, byte[] bytes) =>
        new(position, JournalPosition.After(position, bytes.Length), bytes);

    private async Task<long> WriteAsync(string journal, long position, byte[] entry, bool isFirst, CancellationToken cancellation)
    {
        var end = JournalPosition.After(position, entry.Length);
        return await database.WriteAsync(Append, cancellation) ? end : throw StaleWriterException.At(journal, position);

        bool Append(SqliteSession db)
        {
            var moved = isFirst
                ? db.Execute("INSERT OR IGNORE INTO journals (path, end_position) VALUES (?1, ?2)", journal, end)
                : db.Execute(
                    "UPDATE journals SET end_position = ?3 WHERE path = ?1 AND end_position = ?2", journal, position, end);
            return moved > 0 && db.Execute($"INSERT INTO entries VALUES ({JournalId}, ?2, ?3)", journal, position, entry) > 0;
        }
    }

    private async Task DeleteOneAsync(string journal, CancellationToken cancellation)
    {
        await TrimAsync(journal, long.MaxValue, cancellation);
        await database.EraseAsync(
            db => db.Execute($"DELETE FROM entries WHERE journal = {JournalId}; DELETE FROM journals WHERE path = ?1", journal),
            cancellation);
    }
}
