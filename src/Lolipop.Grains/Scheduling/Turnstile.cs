namespace Lolipop.Grains.Scheduling;

/// <summary>Lets the asynchronous steps of a reentrant grain that must not interleave through one at a time, in order.</summary>
internal sealed class Turnstile
{
    private Task _last = Task.CompletedTask;

    public async Task<T> PassAsync<T>(Func<Task<T>> step)
    {
        var (previous, mine) = (_last, new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously));
        _last = mine.Task;
        try
        {
            await previous;
            return await step();
        }
        finally
        {
            mine.SetResult();
        }
    }
}
