using Lolipop.Cluster.Tests.Harness;
using Lolipop.Testing.Tools;
using Xunit.Abstractions;

namespace Lolipop.Cluster.Tests.Faults;

/// <summary>
/// Puts a cluster through a seeded series of faults under traffic. By default each kind happens once. LOLIPOP_FAULTS and
/// LOLIPOP_FAULT_SEED ask for a longer or another series.
/// </summary>
public sealed class FaultRunTests(ITestOutputHelper output)
{
    [FactNeeding(Need.NpmTools, Need.Signals)]
    public async Task Every_acknowledged_episode_is_counted_once_and_every_id_has_one_decision()
    {
        var faults = FaultSettings.Count ?? 5;
        var seed = FaultSettings.Seed;
        var random = new Random(seed);
        await using var cluster = new SiloCluster();
        await cluster.StartAsync(silos: 2);
        var key = await cluster.Silos[0].CreateTenantAsync("acme");
        var caller = new RetryingCaller(() => cluster.Silos, key);
        var injector = new FaultInjector(cluster, caller);
        await caller.SendAsync(HttpMethod.Put, FaultInjector.Probe, Traffic.Spec);
        await using var traffic = await Traffic.StartAsync(caller, seed);
        await using var bulk = new BulkTraffic(caller, pause: TimeSpan.FromSeconds(1));

        foreach (var fault in FaultInjector.Series(random).Take(faults))
        {
            await traffic.PlayAsync(20);
            await injector.InflictAsync(fault, cluster.Silos[random.Next(cluster.Silos.Count)]);

            // As Kubernetes would, should a starved silo have been taken for dead.
            await Task.WhenAll(cluster.Silos.Where(silo => silo.Process.HasExited).Select(SiloCluster.SuperviseAsync));
        }

        await traffic.PlayAsync(20);
        Report(injector.Recoveries);
        await bulk.VerifyAsync(cluster.Deployment.Data);
        await traffic.VerifyAsync(caller);
        output.WriteLine(
            $"Seed {seed}: {faults} faults, {traffic.Episodes} episodes, {bulk.Imports} imports and erasures, "
            + $"{caller.Retries} retries, none lost or doubled.");
    }

    private void Report(List<(FaultKind Kind, double Seconds)> recoveries)
    {
        output.WriteLine("| Fault | Times | Median seconds until every shard takes writes | Worst |");
        output.WriteLine("|---|---|---|---|");
        foreach (var kind in recoveries.GroupBy(each => each.Kind, each => each.Seconds).OrderBy(kind => kind.Key))
        {
            var seconds = kind.Order().ToList();
            output.WriteLine($"| {kind.Key} | {seconds.Count} | {seconds[seconds.Count / 2]:F0} | {seconds[^1]:F0} |");
        }
    }
}
