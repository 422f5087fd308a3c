using System.Globalization;
using System.Text;
using Microsoft.Data.Sqlite;
using Microsoft.Extensions.Logging;

namespace Lolipop.Storage.Sqlite;

/// <summary>Reminders, of which a damaged one counts as absent, so that the rest still fire. Its grain makes it again.</summary>
internal sealed partial class SqliteReminderTable(SqliteDatabase database, ILogger logger) : IReminderTable
{
    private const string EveryRow = "TRUE";

    public async Task StartAsync(CancellationToken cancellationToken = default)
    {
        foreach (var row in (await ReadRowsAsync(EveryRow)).Where(row => row.Entry is null))
        {
            LogDamage(logger, row.Grain);
            await database.EraseAsync(db => db.Execute("DELETE FROM reminders WHERE rowid = ?1", row.Id), cancellationToken);
        }
    }

    /// <summary>The grains that damaged reminders name, though a name may itself be what is damaged.</summary>
    public async Task<string[]> FindDamagedAsync() =>
        [.. (await ReadRowsAsync(EveryRow)).Where(row => row.Entry is null).Select(row => row.Grain)];

    public Task<ReminderTableData> ReadRows(GrainId grainId) => ReadAsync("grain = ?1", grainId.ToString());

    /// <summary>Reads the range (begin, end] of the ring of hashes, which wraps round unless begin is less than end.</summary>
    public Task<ReminderTableData> ReadRows(uint begin, uint end) =>
        ReadAsync(begin < end ? "hash > ?1 AND hash <= ?2" : "hash > ?1 OR hash <= ?2", (long)begin, (long)end);

    public async Task<ReminderEntry?> ReadRow(GrainId grainId, string reminderName) =>
        (await ReadAsync("grain = ?1 AND name = ?2", grainId.ToString(), reminderName)).Reminders.SingleOrDefault();

    public async Task<string?> UpsertRow(ReminderEntry entry)
    {
        var etag = Guid.NewGuid().ToString("N");
        object[] values =
        [
            entry.GrainId.ToString(),
            entry.ReminderName,
            (long)entry.GrainId.GetUniformHashCode(),
            entry.StartAt.Ticks,
            entry.Period.Ticks,
            etag,
        ];
        await database.WriteAsync(db =>
            db.Execute("INSERT OR REPLACE INTO reminders VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)", [.. values, ChecksumOf(values)]));
        return etag;
    }

    public Task<bool> RemoveRow(GrainId grainId, string reminderName, string eTag) => database.EraseAsync(db => db.Execute(
        "DELETE FROM reminders WHERE grain = ?1 AND name = ?2 AND etag = ?3", grainId.ToString(), reminderName, eTag) > 0);

    public Task TestOnlyClearTable() => database.EraseAsync(db => db.Execute("DELETE FROM reminders"));

    [LoggerMessage(
        LogLevel.Error, "The reminder of {Grain} was damaged, and is dropped. Any request to its learner or job makes it again.")]
    private static partial void LogDamage(ILogger logger, string grain);

    private static long ChecksumOf(object[] values) => Checksum.Of(
        "reminders",
        0,
        Encoding.UTF8.GetBytes(string.Join('\n', values.Select(value => Convert.ToString(value, CultureInfo.InvariantCulture)))));

    private static Row Read(SqliteDataReader row)
    {
        object[] values = [.. Enumerable.Range(0, 6).Select(row.GetValue)];
        var entry = (row.GetChecksum(6) is not { } stored || stored == ChecksumOf(values))
            && values is [string grain, string name, long, long start, long period, string etag]
            && GrainId.TryParse(grain, out var id)
                ? new ReminderEntry
                {
                    GrainId = id,
                    ReminderName = name,
                    StartAt = new DateTime(start, DateTimeKind.Utc),
                    Period = TimeSpan.FromTicks(period),
                    ETag = etag,
                }
                : null;
        return new Row(row.GetInt64(7), $"{values[0]}", entry);
    }

    private async Task<ReminderTableData> ReadAsync(string condition, params object[] arguments) =>
        new((await ReadRowsAsync(condition, arguments)).Select(row => row.Entry).OfType<ReminderEntry>());

    private Task<List<Row>> ReadRowsAsync(string condition, params object[] arguments)
    {
        var sql = $"""
            SELECT grain, name, hash, start_ticks, period_ticks, etag, {database.ChecksumColumn}, rowid
            FROM reminders WHERE {condition}
            """;
        return database.ReadAsync("reminders", db => db.Query(sql, Read, arguments).ToList());
    }

    /// <summary>A stored row, which has no entry if it is damaged.</summary>
    private sealed record Row(long Id, string Grain, ReminderEntry? Entry);
}
