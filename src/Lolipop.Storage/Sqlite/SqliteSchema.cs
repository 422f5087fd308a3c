namespace Lolipop.Storage.Sqlite;

/// <summary>The tables of a data folder's database. A backup has the same ones.</summary>
internal static class SqliteSchema
{
    public const long Version = 1;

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

    /// <summary>Makes a connection fit to write, and creates the tables in a new database.</summary>
    public static void Prepare(SqliteSession session, string file)
    {
        var isNew = (long)session.Scalar("SELECT count(*) FROM sqlite_schema")! == 0;
        if (!isNew)
        {
            Check(session, file);
        }

        session.Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON");
        session.Execute("PRAGMA journal_size_limit = 33554432; PRAGMA cache_size = -16000");
        if (isNew)
        {
            session.Execute($"BEGIN; {Tables} PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {Version}; COMMIT");
        }
    }

    /// <summary>Refuses a database that another program or a later version wrote.</summary>
    public static void Check(SqliteSession session, string file)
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
    }
}
