using Microsoft.Data.Sqlite;
using SQLitePCL;

namespace Lolipop.Storage.Sqlite;

internal static class SqliteErrors
{
    public static bool IsDamage(Exception error) =>
        error is SqliteException { SqliteErrorCode: raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB };

    public static bool IsLackOfSpace(Exception error) =>
        error is SqliteException { SqliteErrorCode: raw.SQLITE_FULL or raw.SQLITE_IOERR };

    /// <summary>The error, among one and its causes, which says that a file couldn't be written.</summary>
    public static SqliteException? FindWriteFailure(Exception? error) => error switch
    {
        null => null,
        SqliteException { SqliteErrorCode: raw.SQLITE_FULL } full => full,
        SqliteException { SqliteExtendedErrorCode: raw.SQLITE_IOERR_WRITE or raw.SQLITE_IOERR_FSYNC } failed => failed,
        _ => FindWriteFailure(error.InnerException),
    };

    /// <summary>A row's checksum, which is null if format 1 wrote it.</summary>
    public static long? GetChecksum(this SqliteDataReader row, int column) => row.GetValue(column) as long?;

    /// <summary>A column that damage may have turned into something other than bytes.</summary>
    public static byte[] GetBlob(this SqliteDataReader row, int column, string path) =>
        row.GetValue(column) as byte[] ?? throw StorageDamagedException.Incomplete(path);
}
