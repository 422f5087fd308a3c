using Microsoft.Data.Sqlite;

namespace Lolipop.Storage.Sqlite;

/// <summary>The tables of a data folder's database. A backup has the same ones.</summary>
internal static class SqliteSchema
{
    public const long Version = 2;

    /// <summary>"LOLI", which SQLite keeps in the file's header.</summary>
    private const long ApplicationId = 0x4C4F4C49;

    private const string Tables = """
        CREATE TABLE blobs (path TEXT PRIMARY KEY, value BLOB NOT NULL) STRICT;
        CREATE TABLE journals (id INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE, end_position INTEGER NOT NULL) STRICT;
        CREATE TABLE entries (
            journal INTEGER NOT NULL, position INTEGER NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (journal, position)) STRICT;
        CREATE TABLE grain_states (name TEXT PRIMARY KEY, etag TEXT NOT NULL, value BLOB NOT NULL) STRICT;
        CREATE TABLE reminders (
            grain TEXT NOT NULL, name TEXT NOT NULL, hash INTEGER NOT NULL, start_ticks INTEGER NOT NULL,
            period_ticks INTEGER NOT NULL, etag TEXT NOT NULL, PRIMARY KEY (grain, name)) STRICT;
        """;

    /// <summary>Rows of format 1 keep a null checksum.</summary>
    private const string ToFormat2 = """
        ALTER TABLE blobs ADD COLUMN checksum INTEGER;
        ALTER TABLE entries ADD COLUMN checksum INTEGER;
        ALTER TABLE reminders ADD COLUMN checksum INTEGER;
        PRAGMA user_version = 2;
        """;

    /// <summary>Creates the tables in a new file.</summary>
    public static void Create(string file)
    {
        using var session = new SqliteSession(file, SqliteOpenMode.ReadWriteCreate);
        session.Execute("PRAGMA auto_vacuum = INCREMENTAL");
        session.Execute($"BEGIN; {Tables} {ToFormat2} PRAGMA application_id = {ApplicationId}; COMMIT");
    }

    /// <summary>Makes a connection fit to write, and upgrades the database. Each step is atomic.</summary>
    public static void Prepare(SqliteSession session, string file)
    {
        var version = Check(session, file);
        session.Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON");
        session.Execute("PRAGMA journal_size_limit = 8388608; PRAGMA cache_size = -16000");
        if (version == 1)
        {
            session.Execute($"BEGIN; {ToFormat2} COMMIT");
        }

        if (session.Scalar("PRAGMA auto_vacuum") is 0L)
        {
            TryMakeShrinkable(session);
        }
    }

    /// <summary>Refuses a database that another program or a later version wrote, and returns its format.</summary>
    public static long Check(SqliteSession session, string file)
    {
        if ((long)session.Scalar("PRAGMA application_id")! != ApplicationId)
        {
            throw new SetupException($"'{file}' is not a Lolipop database. Name another.");
        }

        var version = (long)session.Scalar("PRAGMA user_version")!;
        if (version > Version)
        {
            throw new SetupException(
                $"'{file}' has format {version}, and this version of Lolipop reads up to format {Version}. Upgrade Lolipop.");
        }

        return version;
    }

    /// <summary>Rewrites a format 1 file so that it can give space back. Until that succeeds, it reuses what it frees.</summary>
    private static void TryMakeShrinkable(SqliteSession session)
    {
        try
        {
            session.Execute("PRAGMA auto_vacuum = INCREMENTAL; VACUUM");
        }
        catch (SqliteException)
        {
            // The disk has no room for a copy, or a page is damaged. The next start tries again.
        }

        session.TryEmptyLog();
    }
}
