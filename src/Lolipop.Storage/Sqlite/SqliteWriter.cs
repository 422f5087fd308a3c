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
    private readonly Queue<Change> queue = [];
    private readonly SqliteSession session;
    private readonly Thread thread;
    private bool closed;
    private bool logHoldsErasedData;

    public SqliteWriter(SqliteSession session)
    {
        this.session = session;
        thread = new Thread(Run) { Name = "SQLite writer", IsBackground = true };
        thread.Start();
    }

    /// <summary>
    /// Completes once the change is durable. A change that throws fails its whole group, so it returns its refusals.
    /// </summary>
    public Task<T> WriteAsync<T>(Func<SqliteSession, T> apply, bool erases)
    {
        var change = new Change<T>(apply) { Erases = erases };
        lock (queue)
        {
            if (closed)
            {
                return Task.FromException<T>(new StorageUnavailableException("The database is closed."));
            }

            queue.Enqueue(change);
            Monitor.Pulse(queue);
        }

        return change.Task;
    }

    public void Dispose()
    {
        lock (queue)
        {
            closed = true;
            Monitor.Pulse(queue);
        }

        thread.Join();
        session.Dispose();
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
            else if (logHoldsErasedData)
            {
                logHoldsErasedData = !TryEmptyLog();
            }
        }
    }

    /// <summary>Waits for changes, or until the log should be emptied. Returns false once closed with nothing left.</summary>
    private bool Take(List<Change> group)
    {
        lock (queue)
        {
            if (queue.Count == 0 && !closed)
            {
                Monitor.Wait(queue, logHoldsErasedData ? IdleBeforeScrub : Timeout.InfiniteTimeSpan);
            }

            while (group.Count < MaxGroup && queue.TryDequeue(out var change))
            {
                group.Add(change);
            }

            return group.Count > 0 || !closed;
        }
    }

    private void Commit(List<Change> group)
    {
        try
        {
            // After a failed commit the transaction may still be open.
            session.RollBack();
            session.Execute("BEGIN IMMEDIATE");
            group.ForEach(change => change.Apply(session));
            session.Execute("COMMIT");
            logHoldsErasedData |= group.Exists(change => change.Erases);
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
            session.RollBack();
            return session.Scalar("PRAGMA wal_checkpoint(TRUNCATE)") is 0L;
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
        private readonly TaskCompletionSource<T> done = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private T? result;

        public Task<T> Task => done.Task;

        public override void Apply(SqliteSession session) => result = apply(session);

        public override void Succeed() => done.SetResult(result!);

        public override void Fail(Exception error) => done.SetException(error);
    }
}
