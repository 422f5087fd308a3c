using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Microsoft.Data.Sqlite;

namespace Lolipop.Storage.Sqlite;

/// <summary>One database file, with a writer that commits in groups and a pool of readers.</summary>
internal sealed class SqliteDatabase : IDisposable
{
    /// <summary>The condition that a row's path starts with the first argument, in a form that uses the index.</summary>
    public const string PathHasPrefix = "path >= ?1 AND path < ?1 || char(1114111)";

    private const int MaxIdleReaders = 8;

    private readonly ConcurrentQueue<SqliteSession> _readers = [];
    private readonly string _file;
    private readonly SqliteWriter? _writer;
    private readonly IDisposable? _folderLock;
    private int _disposed;

    private SqliteDatabase(string file, SqliteOpenMode mode, IDisposable? folderLock)
    {
        _file = file;
        _folderLock = folderLock;
        SqliteSession? session = null;
        try
        {
            session = new SqliteSession(file, mode);
            if (mode == SqliteOpenMode.ReadOnly)
            {
                SqliteSchema.Check(session, file);
                _readers.Enqueue(session);
            }
            else
            {
                SqliteSchema.Prepare(session, file);
                _writer = new SqliteWriter(session);
            }
        }
        catch (Exception error) when (error is SqliteException or SetupException)
        {
            session?.Dispose();
            folderLock?.Dispose();
            throw error as SetupException ?? new(
                $"'{file}' can't be opened as a Lolipop database: {error.Message} "
                + "It must be one that a server or 'lolipop backup' wrote.",
                error);
        }
    }

    /// <summary>
    /// Opens or creates a data folder's database, and keeps every other server out of the folder until disposed.
    /// </summary>
    public static SqliteDatabase OpenFolder(string folder) =>
        new(DataFolder.DatabaseIn(folder), SqliteOpenMode.ReadWriteCreate, DataFolder.Lock(folder));

    /// <summary>Opens or creates a database that no server uses, such as a backup being written.</summary>
    public static SqliteDatabase OpenFile(string file) => new(file, SqliteOpenMode.ReadWriteCreate, folderLock: null);

    /// <summary>Opens a database only to read it, which is safe beside a running server.</summary>
    public static SqliteDatabase OpenToRead(string file) => new(file, SqliteOpenMode.ReadOnly, folderLock: null);

    public Task<T> WriteAsync<T>(Func<SqliteSession, T> change, CancellationToken cancellation = default) =>
        Enqueue(change, erases: false, cancellation);

    /// <summary>A write that deletes, after which no copy of the deleted rows stays in the database's files.</summary>
    public Task<T> EraseAsync<T>(Func<SqliteSession, T> change, CancellationToken cancellation = default) =>
        Enqueue(change, erases: true, cancellation);

    /// <summary>
    /// Runs a query. SQLite blocks, so a caller that may be a grain has it run elsewhere on the thread pool. A fit's own thread
    /// runs it there and then, at its own priority.
    /// </summary>
    public async Task<T> ReadAsync<T>(Func<SqliteSession, T> query, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        return Thread.CurrentThread.IsThreadPoolThread ? await Task.Run(() => Read(query), cancellation) : Read(query);
    }

    /// <summary>Lists, in order, the paths in a table that start with a prefix.</summary>
    public async IAsyncEnumerable<string> ListAsync(
        string table, string prefix, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var sql = $"SELECT path FROM {table} WHERE {PathHasPrefix} ORDER BY path";
        foreach (var path in await ReadAsync(db => db.Query(sql, row => row.GetString(0), prefix).ToList(), cancellation))
        {
            yield return path;
        }
    }

    public void Dispose()
    {
        if (Interlocked.Exchange(ref _disposed, 1) == 0)
        {
            // The writer closes last, because the last connection folds the write-ahead log into the database.
            while (_readers.TryDequeue(out var reader))
            {
                reader.Dispose();
            }

            _writer?.Dispose();
            _folderLock?.Dispose();
        }
    }

    private Task<T> Enqueue<T>(Func<SqliteSession, T> change, bool erases, CancellationToken cancellation) =>
        (_writer ?? throw new InvalidOperationException($"'{_file}' was opened only to be read."))
        .WriteAsync(change, erases).WaitAsync(cancellation);

    private T Read<T>(Func<SqliteSession, T> query)
    {
        SqliteSession? session = null;
        try
        {
            session = _readers.TryDequeue(out var idle) ? idle : new SqliteSession(_file, SqliteOpenMode.ReadOnly);
            return query(session);
        }
        catch (SqliteException error)
        {
            throw new StorageUnavailableException($"A read failed: {error.Message}", error);
        }
        finally
        {
            if (session is not null && Volatile.Read(ref _disposed) == 0 && _readers.Count < MaxIdleReaders)
            {
                _readers.Enqueue(session);
            }
            else
            {
                session?.Dispose();
            }
        }
    }
}
