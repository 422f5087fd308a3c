using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Testing;

namespace Lolipop.Grains.Tests.Scheduling;

public sealed class FairSchedulerTests
{
    [Fact]
    public async Task A_tenant_with_a_full_queue_is_refused_and_another_runs_at_once()
    {
        var scheduler = new FairScheduler("test", threadsPerTenant: 1, maxWaiting: 10);
        using var gate = new ManualResetEventSlim();
        var flood = new List<Task<bool>> { await BlockAsync(scheduler, "loud", gate) };
        flood.AddRange(Enumerable.Range(0, 10).Select(_ => scheduler.RunAsync("loud", () => gate.Wait(Eventually.Limit))));

        var refused = await Assert.ThrowsAsync<RefusedException>(() => scheduler.RunAsync("loud", () => true));

        Assert.Equal(429, refused.Refusal.Status);
        Assert.Equal(7, await scheduler.RunAsync("quiet", () => 7).WaitAsync(Eventually.Limit));
        gate.Set();
        Assert.All(await Task.WhenAll(flood), Assert.True);
    }

    [Fact]
    public async Task A_newcomer_goes_ahead_of_the_queue_of_a_tenant_that_has_had_its_turn()
    {
        var (scheduler, order) = (new FairScheduler("test", threadsPerTenant: 1, maxWaiting: 10), new List<string>());
        using ManualResetEventSlim first = new(), second = new();
        Task[] blocked = [await BlockAsync(scheduler, "a", first), await BlockAsync(scheduler, "b", second)];
        var queued = ((string[])["a", "a", "c"]).Select(tenant => scheduler.RunAsync(tenant, () =>
        {
            order.Add(tenant);
            return true;
        })).ToList();

        first.Set();
        await Task.WhenAll(queued);
        second.Set();
        await Task.WhenAll(blocked);

        Assert.Equal(["c", "a", "a"], order);
    }

    [Fact]
    public async Task Work_from_many_threads_all_runs_and_a_failure_reaches_only_its_caller()
    {
        var scheduler = new FairScheduler("test", threadsPerTenant: 2, maxWaiting: int.MaxValue);

        await Parallel.ForAsync(0, 5000, async (i, _) =>
        {
            var error = await Record.ExceptionAsync(
                () => scheduler.RunAsync($"t{i % 5}", () => 1 / (i % 1000)).WaitAsync(Eventually.Limit, CancellationToken.None));
            Assert.Equal(i % 1000 == 0 ? typeof(DivideByZeroException) : null, error?.GetType());
        });
    }

    /// <summary>Takes one of the scheduler's threads until the gate opens.</summary>
    private static async Task<Task<bool>> BlockAsync(FairScheduler scheduler, string tenant, ManualResetEventSlim gate)
    {
        var running = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var work = scheduler.RunAsync(tenant, () => running.TrySetResult() && gate.Wait(Eventually.Limit));
        await running.Task;
        return work;
    }
}
