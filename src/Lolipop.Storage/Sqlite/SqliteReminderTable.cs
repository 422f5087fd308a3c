using Microsoft.Data.Sqlite;

namespace Lolipop.Storage.Sqlite;

internal sealed class SqliteReminderTable(SqliteDatabase database) : IReminderTable
{
    public Task StartAsync(CancellationToken cancellationToken = default) => Task.CompletedTask;

    public Task<ReminderTableData> ReadRows(GrainId grainId) => ReadAsync("grain = ?1", grainId.ToString());

    /// <summary>Reads the range (begin, end] of the ring of hashes, which wraps round unless begin is less than end.</summary>
    public Task<ReminderTableData> ReadRows(uint begin, uint end) =>
        ReadAsync(begin < end ? "hash > ?1 AND hash <= ?2" : "hash > ?1 OR hash <= ?2", (long)begin, (long)end);

    public async Task<ReminderEntry?> ReadRow(GrainId grainId, string reminderName) =>
        (await ReadAsync("grain = ?1 AND name = ?2", grainId.ToString(), reminderName)).Reminders.SingleOrDefault();

    public async Task<string?> UpsertRow(ReminderEntry entry)
    {
        var etag = Guid.NewGuid().ToString("N");
        await database.WriteAsync(db => db.Execute(
            "INSERT OR REPLACE INTO reminders VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            entry.GrainId.ToString(),
            entry.ReminderName,
            (long)entry.GrainId.GetUniformHashCode(),
            entry.StartAt.Ticks,
            entry.Period.Ticks,
            etag));
        return etag;
    }

    public Task<bool> RemoveRow(GrainId grainId, string reminderName, string eTag) => database.EraseAsync(db => db.Execute(
        "DELETE FROM reminders WHERE grain = ?1 AND name = ?2 AND etag = ?3", grainId.ToString(), reminderName, eTag) > 0);

    public Task TestOnlyClearTable() => database.EraseAsync(db => db.Execute("DELETE FROM reminders"));

    private static ReminderEntry Entry(SqliteDataReader row) => new()
    {
        GrainId = GrainId.Parse(row.GetString(0), provider: null),
        ReminderName = row.GetString(1),
        StartAt = new DateTime(row.GetInt64(2), DateTimeKind.Utc),
        Period = TimeSpan.FromTicks(row.GetInt64(3)),
        ETag = row.GetString(4),
    };

    private Task<ReminderTableData> ReadAsync(string condition, params object[] arguments) => database.ReadAsync(
        "reminders",
        db => new ReminderTableData(db.Query(
            $"SELECT grain, name, start_ticks, period_ticks, etag FROM reminders WHERE {condition}", Entry, arguments)));
}
