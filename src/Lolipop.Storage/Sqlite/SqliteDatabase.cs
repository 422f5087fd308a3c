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

    /// <summary>A deleted page is zeroed by way of the log, so a commit deletes about this much and no more.</summary>
    private const int BytesPerDeletion = 1 << 19;

    private readonly ConcurrentQueue<SqliteSession> _readers = [];
    private readonly string _file;
    private readonly SqliteWriter? _writer;
    private readonly IDisposable? _folderLock;
    private int _disposed;

    private SqliteDatabase(string file, SqliteOpenMode mode, IDisposable? folderLock = null, DiskReserve? reserve = null)
    {
        _file = file;
        _folderLock = folderLock;
        SqliteSession? session = null;
        try
        {
            RefuseEmptied(file);
            session = new SqliteSession(file, mode);
            if (mode == SqliteOpenMode.ReadOnly)
            {
                ChecksumColumn = SqliteSchema.Check(session, file) == 1 ? "NULL" : ChecksumColumn;
                _readers.Enqueue(session);
            }
            else
            {
                SqliteSchema.Prepare(session, file);
                _writer = new SqliteWriter(session, reserve);
            }
        }
        catch (Exception error) when (error is SqliteException or SetupException)
        {
            session?.Dispose();
            folderLock?.Dispose();
            throw error as SetupException ?? new(
                $"'{file}' can't be opened as a Lolipop database: {error.Message} "
                + "It must be one that a server or 'lolipop backup' wrote. If it was, it is damaged: restore a backup.",
                error);
        }
    }

    /// <summary>What to select for a row's checksum. A format 1 file that is only being read has no such column.</summary>
    public string ChecksumColumn { get; } = "checksum";

    /// <summary>
    /// Opens or creates a data folder's database, and keeps every other server out of the folder until disposed.
    /// </summary>
    public static SqliteDatabase OpenFolder(string folder)
    {
        var folderLock = DataFolder.Lock(folder);
        var reserve = new DiskReserve(folder);
        try
        {
            // Opening needs some room too. The writer takes the reserve up again.
            reserve.Release();
            CreateIfAbsent(DataFolder.DatabaseIn(folder));
        }
        catch (Exception error) when (error is SqliteException or IOException or UnauthorizedAccessException or SetupException)
        {
            folderLock.Dispose();
            throw error as SetupException ?? new($"No database can be made in '{folder}': {error.Message}", error);
        }

        return new(DataFolder.DatabaseIn(folder), SqliteOpenMode.ReadWrite, folderLock, reserve);
    }

    /// <summary>Creates a database that no server uses, such as a backup being written.</summary>
    public static SqliteDatabase CreateFile(string file)
    {
        SqliteSchema.Create(file);
        return new(file, SqliteOpenMode.ReadWrite);
    }

    /// <summary>Opens a database only to read it, which is safe beside a running server.</summary>
    public static SqliteDatabase OpenToRead(string file) => new(file, SqliteOpenMode.ReadOnly);

    public Task<T> WriteAsync<T>(Func<SqliteSession, T> change, CancellationToken cancellation = default) =>
        Enqueue(change, WriteKind.Growth, cancellation);

    /// <summary>A write that deletes, after which no copy of the deleted rows stays in the database's files.</summary>
    public Task<T> EraseAsync<T>(Func<SqliteSession, T> change, CancellationToken cancellation = default) =>
        Enqueue(change, WriteKind.Erasure, cancellation);

    /// <summary>A small write that goes through even on a full disk, because a deletion may depend on it.</summary>
    public Task<T> KeepBooksAsync<T>(Func<SqliteSession, T> change) => Enqueue(change, WriteKind.Bookkeeping, default);

    /// <summary>Deletes rows in small commits, which hold up no other write and need little room on the disk.</summary>
    /// <param name="table">The table.</param>
    /// <param name="select">Gives the <c>rowid</c> and the size of the rows that are still to go.</param>
    /// <param name="arguments">The query's arguments.</param>
    /// <param name="cancellation">Stops between commits.</param>
    public async Task DeleteRowsAsync(string table, string select, object[] arguments, CancellationToken cancellation)
    {
        while (await EraseAsync(DeleteSome, cancellation))
        {
        }

        bool DeleteSome(SqliteSession db)
        {
            var bytes = 0L;
            var rows = db.Query($"{select} LIMIT 256", row => (Id: row.GetInt64(0), Bytes: row.GetInt64(1)), arguments).ToList();
            foreach (var row in rows.TakeWhile(_ => bytes < BytesPerDeletion))
            {
                db.Execute($"DELETE FROM {table} WHERE rowid = ?1", row.Id);
                bytes += row.Bytes;
            }

            return rows.Count > 0;
        }
    }

    /// <summary>
    /// Runs a query. SQLite blocks, so a caller that may be a grain has it run elsewhere on the thread pool. A fit's own thread
    /// runs it there and then, at its own priority. The path says what is being read, should it be damaged.
    /// </summary>
    public async Task<T> ReadAsync<T>(string path, Func<SqliteSession, T> query, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        return Thread.CurrentThread.IsThreadPoolThread
            ? await Task.Run(() => Read(path, query), cancellation)
            : Read(path, query);
    }

    /// <summary>Lists, in order, the paths in a table that start with a prefix.</summary>
    public async IAsyncEnumerable<string> ListAsync(
        string table, string prefix, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var sql = $"SELECT path FROM {table} WHERE {PathHasPrefix} ORDER BY path";
        foreach (var path in await ReadAsync(table, db => db.Query(sql, row => row.GetString(0), prefix).ToList(), cancellation))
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

    /// <summary>SQLite would take an empty file for a new database.</summary>
    private static void RefuseEmptied(string file)
    {
        if (new FileInfo(file) is { Exists: true, Length: 0 })
        {
            throw new SetupException(
                $"'{file}' is empty, so it is damaged. Restore a backup, or delete the file to start with no data.");
        }
    }

    /// <summary>A new database appears under its name only once it is whole, so an empty one is always damage.</summary>
    private static void CreateIfAbsent(string file)
    {
        if (File.Exists(file))
        {
            return;
        }

        if (DraftFile.Of(file) is [var restored, ..])
        {
            throw new SetupException(
                $"A restore was cut short, and left '{restored}'. Run it again, or delete that file to start with no data.");
        }

        var draft = $"{file}.new";
        Array.ForEach([draft, $"{draft}-journal", $"{file}-wal", $"{file}-shm"], File.Delete);
        SqliteSchema.Create(draft);
        File.Move(draft, file);
    }

    private Task<T> Enqueue<T>(Func<SqliteSession, T> change, WriteKind kind, CancellationToken cancellation) =>
        (_writer ?? throw new InvalidOperationException($"'{_file}' was opened only to be read."))
        .WriteAsync(change, kind).WaitAsync(cancellation);

    private T Read<T>(string path, Func<SqliteSession, T> query)
    {
        SqliteSession? session = null;
        try
        {
            session = _readers.TryDequeue(out var idle) ? idle : new SqliteSession(_file, SqliteOpenMode.ReadOnly);
            return query(session);
        }
        catch (SqliteException error)
        {
            throw SqliteErrors.IsDamage(error)
                ? new StorageDamagedException($"'{path}' is damaged: {error.Message}")
                : new StorageUnavailableException($"A read failed: {error.Message}", error);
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
