namespace Lolipop.Grains.Scheduling;

/// <summary>
/// Runs an action one round at a time, and lets everyone who asks during a round share the next one. This is group commit in
/// general form. It relies on a grain's single thread. Unlike Orleans' <c>BatchWorker</c>, it lets the callers that are already
/// queued on the grain join the first round, which saves a commit for each burst.
/// </summary>
internal sealed class CoalescingWorker(Func<Task> round)
{
    private TaskCompletionSource? _next;
    private Task _running = Task.CompletedTask;

    /// <summary>Completes, never faulting, when no round is running or asked for.</summary>
    public Task Idle => _running;

    /// <summary>Completes with the first round that begins after this call.</summary>
    public Task NextAsync()
    {
        var next = _next ??= new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (_running.IsCompleted)
        {
            _running = RunAsync();
        }

        return next.Task;
    }

    /// <summary>Asks for a round that nobody waits for. If it fails, a later one makes up for it.</summary>
    public void Request() => _ = NextAsync();

    private async Task RunAsync()
    {
        // Callers already queued on the grain join the first round.
        await Task.Yield();
        while (_next is { } current)
        {
            _next = null;
            try
            {
                await round();
                current.SetResult();
            }
            catch (Exception exception)
            {
                current.SetException(exception);
                current.Task.Ignore();
            }
        }
    }
}
