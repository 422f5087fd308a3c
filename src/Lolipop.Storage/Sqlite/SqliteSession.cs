using Microsoft.Data.Sqlite;

namespace Lolipop.Storage.Sqlite;

/// <summary>One connection and its prepared statements, for one thread at a time. Arguments bind to ?1, ?2 and so on.</summary>
internal sealed class SqliteSession : IDisposable
{
    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _commands = [];

    public SqliteSession(string file, SqliteOpenMode mode)
    {
        SqliteLibrary.Require();
        _connection = new(new SqliteConnectionStringBuilder { DataSource = file, Mode = mode, Pooling = false }.ToString());
        _connection.Open();

        // A reader can hold the write lock for a moment. Unless SQLite itself waits for it, the driver sleeps for 150 ms.
        Execute("PRAGMA busy_timeout = 100");

        // On macOS a plain fsync leaves the bytes in the drive's cache. Other systems ignore these.
        Execute("PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON");
    }

    /// <summary>Runs a statement and returns how many rows it changed.</summary>
    public int Execute(string sql, params ReadOnlySpan<object> arguments) => Bind(sql, arguments).ExecuteNonQuery();

    /// <summary>Returns the first column of the first row, or null when there is no row.</summary>
    public object? Scalar(string sql, params ReadOnlySpan<object> arguments) => Bind(sql, arguments).ExecuteScalar();

    /// <summary>Reads rows lazily, so that a caller may stop early.</summary>
    public IEnumerable<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object[] arguments)
    {
        using var reader = Bind(sql, arguments).ExecuteReader();
        while (reader.Read())
        {
            yield return read(reader);
        }
    }

    /// <summary>Ends the open transaction, unless SQLite already has, as it does on a full disk.</summary>
    public void RollBack()
    {
        if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
        {
            Execute("ROLLBACK");
        }
    }

    /// <summary>Moves the write-ahead log into the database and cuts it to nothing, unless a reader is in the way.</summary>
    public bool TryEmptyLog()
    {
        try
        {
            RollBack();
            return Scalar("PRAGMA wal_checkpoint(TRUNCATE)") is 0L;
        }
        catch (SqliteException)
        {
            return false;
        }
    }

    /// <summary>Takes free pages off the end of the file.</summary>
    public void Shrink() => _ = Query("PRAGMA incremental_vacuum(1024)", _ => 0).Count();

    public void Dispose()
    {
        foreach (var command in _commands.Values)
        {
            command.Dispose();
        }

        _connection.Dispose();
    }

    private SqliteCommand Bind(string sql, ReadOnlySpan<object> arguments)
    {
        if (!_commands.TryGetValue(sql, out var command))
        {
            _commands[sql] = command = new SqliteCommand(sql, _connection);
            for (var i = 1; i <= arguments.Length; i++)
            {
                command.Parameters.Add(new SqliteParameter { ParameterName = $"?{i}" });
            }
        }

        for (var i = 0; i < arguments.Length; i++)
        {
            command.Parameters[i].Value = arguments[i];
        }

        return command;
    }
}
