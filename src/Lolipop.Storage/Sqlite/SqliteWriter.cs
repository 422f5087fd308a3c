using Microsoft.Data.Sqlite;

namespace Lolipop.Storage.Sqlite;

/// <summary>
/// The database's only writer. A commit costs one flush to disk however much it holds, so everything that queued up during the
/// last commit goes into the next one.
/// </summary>
internal sealed class SqliteWriter : IDisposable
{
    private const int MaxGroup = 1024;
    private static readonly TimeSpan IdleBeforeScrub = TimeSpan.FromMilliseconds(200);

    // Also the lock. Unlike the blocking collections, Monitor doesn't give up the processor to a long fit before it sleeps.
    private readonly Queue<Change> _queue = [];
    private readonly SqliteSession _session;
    private readonly Thread _thread;
    private bool _closed;
    private bool _logHoldsErasedData;

    public SqliteWriter(SqliteSession session)
    {
        _session = session;
        _thread = new Thread(Run) { Name = "SQLite writer", IsBackground = true };
        _thread.Start();
    }

    /// <summary>
    /// Completes once the change is durable. A change that throws fails its whole group, so it returns its refusals.
    /// </summary>
    public Task<T> WriteAsync<T>(Func<SqliteSession, T> apply, bool erases)
    {
        var change = new Change<T>(apply) { Erases = erases };
        lock (_queue)
        {
            if (_closed)
            {
                return Task.FromException<T>(new StorageUnavailableException("The database is closed."));
            }

            _queue.Enqueue(change);
            Monitor.Pulse(_queue);
        }

        return change.Task;
    }

    public void Dispose()
    {
        lock (_queue)
        {
            _closed = true;
            Monitor.Pulse(_queue);
        }

        _thread.Join();
        _session.Dispose();
    }

    private void Run()
    {
        var group = new List<Change>();
        while (Take(group))
        {
            if (group.Count > 0)
            {
                Commit(group);
                group.Clear();
            }
            else if (_logHoldsErasedData)
            {
                _logHoldsErasedData = !TryEmptyLog();
            }
        }
    }

    /// <summary>Waits for changes, or until the log should be emptied. Returns false once closed with nothing left.</summary>
    private bool Take(List<Change> group)
    {
        lock (_queue)
        {
            if (_queue.Count == 0 && !_closed)
            {
                Monitor.Wait(_queue, _logHoldsErasedData ? IdleBeforeScrub : Timeout.InfiniteTimeSpan);
            }

            while (group.Count < MaxGroup && _queue.TryDequeue(out var change))
            {
                group.Add(change);
            }

            return group.Count > 0 || !_closed;
        }
    }

    private void Commit(List<Change> group)
    {
        try
        {
            // After a failed commit the transaction may still be open.
            _session.RollBack();
            _session.Execute("BEGIN IMMEDIATE");
            group.ForEach(change => change.Apply(_session));
            _session.Execute("COMMIT");
            _logHoldsErasedData |= group.Exists(change => change.Erases);
            group.ForEach(change => change.Succeed());
        }
        catch (Exception error)
        {
            group.ForEach(change => change.Fail(new StorageUnavailableException($"A write failed: {error.Message}", error)));
        }
    }

    /// <summary>
    /// Deleted rows are zeroed in the database, but their old pages stay in the write-ahead log until it is reused.
    /// </summary>
    private bool TryEmptyLog()
    {
        try
        {
            _session.RollBack();
            return _session.Scalar("PRAGMA wal_checkpoint(TRUNCATE)") is 0L;
        }
        catch (SqliteException)
        {
            return false;
        }
    }

    private abstract class Change
    {
        public bool Erases { get; init; }

        public abstract void Apply(SqliteSession session);

        public abstract void Succeed();

        public abstract void Fail(Exception error);
    }

    private sealed class Change<T>(Func<SqliteSession, T> apply) : Change
    {
        private readonly TaskCompletionSource<T> _done = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private T? _result;

        public Task<T> Task => _done.Task;

        public override void Apply(SqliteSession session) => _result = apply(session);

        public override void Succeed() => _done.SetResult(_result!);

        public override void Fail(Exception error) => _done.SetException(error);
    }
}
