using System.Diagnostics;

namespace Lolipop.Storage.Sqlite;

internal enum WriteKind
{
    /// <summary>It adds data, so it is refused while the disk has no room for the reserve.</summary>
    Growth,

    /// <summary>A small write that a deletion may depend on. It may use the reserve.</summary>
    Bookkeeping,

    /// <summary>It may use the reserve, and no copy of what it removes stays in the database's files.</summary>
    Erasure,
}

/// <summary>
/// The database's only writer. A commit costs one flush to disk however much it holds, so everything that queued up during the
/// last commit goes into the next one.
/// </summary>
internal sealed class SqliteWriter : IDisposable
{
    private const int MaxGroup = 1024;
    private static readonly TimeSpan IdleBeforeScrub = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan BusyBeforeScrub = TimeSpan.FromSeconds(15);

    // Also the lock. Unlike the blocking collections, Monitor doesn't give up the processor to a long fit before it sleeps.
    private readonly Queue<Change> _queue = [];
    private readonly SqliteSession _session;
    private readonly DiskReserve? _reserve;
    private readonly Thread _thread;
    private bool _closed;
    private bool _logHoldsErasedData;
    private long _scrubbedAt = Stopwatch.GetTimestamp();

    public SqliteWriter(SqliteSession session, DiskReserve? reserve)
    {
        _session = session;
        _reserve = reserve;
        _reserve?.TryHold();
        _thread = new Thread(Run) { Name = "SQLite writer", IsBackground = true };
        _thread.Start();
    }

    /// <summary>Completes once the change is durable. If its group fails, it is rolled back and applied again alone.</summary>
    public Task<T> WriteAsync<T>(Func<SqliteSession, T> apply, WriteKind kind)
    {
        var change = new Change<T>(apply) { Kind = kind };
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
            var isIdle = group.Count == 0;
            if (!isIdle)
            {
                Commit(group);
                group.Clear();
            }

            // Deleted rows are zeroed in the database, but their old pages stay in the write-ahead log until it is emptied.
            if (_logHoldsErasedData && (isIdle || Stopwatch.GetElapsedTime(_scrubbedAt) > BusyBeforeScrub))
            {
                _logHoldsErasedData = !_session.TryEmptyLog();
                _scrubbedAt = Stopwatch.GetTimestamp();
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
        if (group.Count > 1 && TryCommit(group) is null)
        {
            return;
        }

        // One learner's damaged page or lack of room mustn't fail the writes of others.
        foreach (var change in group)
        {
            var error = TryCommit([change]);
            if (error is not null && SqliteErrors.IsLackOfSpace(error) && change.Kind != WriteKind.Growth)
            {
                MakeRoom();
                error = TryCommit([change]);
            }

            if (error is not null)
            {
                change.Fail(
                    error is StorageDamagedException ? error
                    : SqliteErrors.IsDamage(error) ? new StorageDamagedException($"The database is damaged: {error.Message}")
                    : new StorageUnavailableException($"A write failed: {error.Message}", error));
            }
        }
    }

    private Exception? TryCommit(List<Change> group)
    {
        try
        {
            if (group.Exists(change => change.Kind == WriteKind.Growth) && _reserve?.TryHold() == false)
            {
                return new IOException("The disk is full. Delete a learner or a job, or make room.");
            }

            // After a failed commit the transaction may still be open.
            _session.RollBack();
            _session.Execute("BEGIN IMMEDIATE");
            group.ForEach(change => change.Apply(_session));
            if (group.Exists(change => change.Kind == WriteKind.Erasure))
            {
                _logHoldsErasedData = true;
                _session.Shrink();
            }

            _session.Execute("COMMIT");
        }
        catch (Exception error)
        {
            return error;
        }

        group.ForEach(change => change.Succeed());
        return null;
    }

    private void MakeRoom()
    {
        _reserve?.Release();
        _session.TryEmptyLog();
    }

    private abstract class Change
    {
        public WriteKind Kind { get; init; }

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
