using Lolipop.Cluster.Tests.Harness;
using Lolipop.Cluster.Tests.InProcess;
using Lolipop.Testing.Faults;
using Lolipop.Testing.Processes;

namespace Lolipop.Cluster.Tests.Simulation;

/// <summary>A new cluster goes through one seed's faults while it works, and must then hold what it acknowledged.</summary>
internal sealed class Round(int seed, int faults, MemoryBlobService storage)
{
    private volatile bool _finishing;

    /// <summary>How many there were of each kind of fault and work.</summary>
    public Dictionary<string, int> Tally { get; } = [];

    /// <exception cref="RoundFailedException">Something was lost, doubled, refused or never finished.</exception>
    public async Task RunAsync()
    {
        await using var cluster = new SimulatedCluster(storage);
        var saboteur = new Saboteur(cluster);
        try
        {
            await RunAsync(cluster, saboteur);
        }
        catch (Exception error)
        {
            var struck = saboteur.Struck.TakeLast(15).Select(each => $"  {each.Fault.Harm} in {each.Fault.Work}: {each.Where}");
            throw new RoundFailedException(
                $"Repeat this round with {FaultSettings.SeedVariable}={seed} {FaultSettings.CountVariable}={faults}. It failed: "
                + $"{error.Message}\nThe latest faults:\n{string.Join('\n', struck)}",
                error);
        }
    }

    private static async Task WatchForBugsAsync(RetryingCaller caller, CancellationToken stop)
    {
        while (caller.Bugs.IsEmpty)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(100), stop);
        }

        Assert.Fail(caller.Bugs.First());
    }

    /// <summary>Completes with all the tasks, or fails with the first that does.</summary>
    private static async Task AllAsync(params Task[] tasks)
    {
        await foreach (var task in Task.WhenEach(tasks))
        {
            await task;
        }
    }

    private async Task RunAsync(SimulatedCluster cluster, Saboteur saboteur)
    {
        await cluster.UntilWholeAsync();
        using var stop = new CancellationTokenSource();
        var key = await new RetryingCaller(() => cluster.Silos, ServerProcess.AdminKey).CreateTenantAsync("acme");
        var caller = new RetryingCaller(() => cluster.Silos, key, stop.Token);
        await using var traffic = await Traffic.StartAsync(caller, seed);
        await using var bulk = new BulkTraffic(caller, TimeSpan.FromMilliseconds(300), mostImports: int.MaxValue);
        using var backups = new Backups(cluster, traffic, bulk);
        var lives = new ShortLives(caller);
        try
        {
            await await Task.WhenAny(PlayAndVerifyAsync(), WatchForBugsAsync(caller, stop.Token));
        }
        finally
        {
            _finishing = true;
            await stop.CancelAsync();
        }

        foreach (var (name, count) in saboteur.Struck.CountBy(each => $"{each.Fault.Harm}")
            .Concat(saboteur.Struck.CountBy(each => $"faults in {each.Fault.Work}")))
        {
            Tally[name] = count;
        }

        Tally["episodes"] = traffic.Episodes;
        Tally["imports and erasures"] = bulk.Imports;
        Tally["short-lived learners"] = lives.Learners;
        Tally["jobs"] = lives.Jobs;
        Tally["backups"] = backups.Count;
        Tally["silos replaced"] = cluster.Replaced;
        Tally["requests repeated"] = caller.Retries;

        async Task PlayAndVerifyAsync()
        {
            await bulk.UntilAsync(imports: 1);
            await AllAsync(
                InflictAsync(),
                traffic.Working,
                bulk.Working,
                lives.RunLearnersAsync(() => _finishing),
                lives.RunJobsAsync(() => _finishing),
                backups.RunAsync(() => saboteur.WaitsFor(Work.Backup), () => _finishing));

            // This is past every skewed deadline of the short-lived learner, and makes overdue audit intents into events.
            cluster.Silos.ToList().ForEach(silo => silo.Clock.Skew = TimeSpan.FromHours(3));
            await AllAsync(
                traffic.VerifyAsync(caller),
                bulk.VerifyAsync(cluster.Deployment.Data),
                bulk.VerifyAuditAsync(),
                lives.VerifyAsync());
            await backups.VerifyAsync(key, stop.Token);
        }

        async Task InflictAsync()
        {
            await saboteur.InflictAsync([.. PlannedFault.Series(seed).Take(faults)], stop.Token);
            _finishing = true;
            await Task.WhenAll(traffic.StopAsync(), bulk.StopAsync());
        }
    }
}

internal sealed class RoundFailedException(string message, Exception cause) : Exception(message, cause);
