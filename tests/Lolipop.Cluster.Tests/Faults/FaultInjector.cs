using System.Diagnostics;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Cluster.Tests.Faults;

internal enum FaultKind
{
    Kill,
    PauseUntilDeclaredDead,
    RollingRestart,
    Join,
    KillAll,
}

/// <summary>Does harm to a cluster, mends it as an orchestrator would, and notes how long service took to resume.</summary>
internal sealed class FaultInjector(SiloCluster cluster, RetryingCaller prober)
{
    public const string Probe = "/v1/learners/probe";

    public List<(FaultKind Kind, double Seconds)> Recoveries { get; } = [];

    /// <summary>Rounds of every kind of fault, each in a new order.</summary>
    public static IEnumerable<FaultKind> Series(Random random)
    {
        while (true)
        {
            var round = Enum.GetValues<FaultKind>();
            random.Shuffle(round);
            foreach (var fault in round)
            {
                yield return fault;
            }
        }
    }

    public async Task InflictAsync(FaultKind fault, ServerProcess victim)
    {
        switch (fault)
        {
            case FaultKind.Kill:
                await TimeRecoveryAsync(fault, victim.Process.KillAsync);
                await SiloCluster.SuperviseAsync(victim);
                break;
            case FaultKind.PauseUntilDeclaredDead:
                await TimeRecoveryAsync(fault, () => victim.Process.SignalAsync("STOP"));
                await Eventually.TrueAsync(async () => await cluster.CountActiveAsync() < cluster.Silos.Count);

                // It wakes with requests in hand and stale activations, and must end itself without doing harm.
                await victim.Process.SignalAsync("CONT");
                await victim.Process.WaitAsync();
                await SiloCluster.SuperviseAsync(victim);
                break;
            case FaultKind.RollingRestart:
                foreach (var silo in cluster.Silos)
                {
                    await TimeRecoveryAsync(fault, silo.StopAsync);
                    await SiloCluster.SuperviseAsync(silo);
                }

                break;
            case FaultKind.Join:
                await TimeRecoveryAsync(fault, () => cluster.JoinAsync(1));
                await (cluster.Silos.Count > 3 ? cluster.LeaveAsync(victim) : Task.CompletedTask);
                break;
            case FaultKind.KillAll:
                await TimeRecoveryAsync(fault, async () =>
                {
                    await Task.WhenAll(cluster.Silos.Select(silo => silo.Process.KillAsync()));
                    await Task.WhenAll(cluster.Silos.Select(SiloCluster.SuperviseAsync));
                });
                break;
        }
    }

    /// <summary>Times from the fault until a batch with enough new ids to reach every shard has wholly succeeded.</summary>
    private async Task TimeRecoveryAsync(FaultKind fault, Func<Task> inflict)
    {
        await ProbeAsync("before");
        var clock = Stopwatch.StartNew();
        await inflict();
        await ProbeAsync("after");
        Recoveries.Add((fault, clock.Elapsed.TotalSeconds));

        Task ProbeAsync(string when) => prober.PostAsync(
            $"{Probe}/batch",
            new { start = Enumerable.Range(0, 100).Select(i => Start($"{when}-{Recoveries.Count}-{i}", $"plan{i % 20}")) });

        static object Start(string id, string plan) => new { id, context = new { plan } };
    }
}
