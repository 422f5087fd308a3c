using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Lolipop.Storage.Sqlite;

internal static class SqliteErrors
{
    public static bool IsDamage(Exception error) =>
        error is SqliteException { SqliteErrorCode: raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB };

    public static bool IsLackOfSpace(Exception error) =>
        error is SqliteException { SqliteErrorCode: raw.SQLITE_FULL or raw.SQLITE_IOERR };

    /// <summary>A row's checksum, which is null if format 1 wrote it.</summary>
    public static long? GetChecksum(this SqliteDataReader row, int column) => row.GetValue(column) as long?;

    /// <summary>A column that damage may have turned into something other than bytes.</summary>
    public static byte[] GetBlob(this SqliteDataReader row, int column, string path) =>
        row.GetValue(column) as byte[] ?? throw StorageDamagedException.Incomplete(path);
}
