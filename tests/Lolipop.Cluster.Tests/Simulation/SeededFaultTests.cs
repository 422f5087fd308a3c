using System.Diagnostics;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Testing.Faults;
using Xunit.Abstractions;

namespace Lolipop.Cluster.Tests.Simulation;

/// <summary>
/// Puts clusters in this process through seeded faults. By default each kind happens at least once. LOLIPOP_FAULTS asks for more,
/// in rounds whose seeds count up from LOLIPOP_FAULT_SEED. The silos' timeouts are short, so no other test runs beside these.
/// </summary>
[Collection(nameof(SeededFaultTests)), CollectionDefinition(nameof(SeededFaultTests), DisableParallelization = true)]
public sealed class SeededFaultTests(ITestOutputHelper output)
{
    private const int ShortRun = 31;
    private const int FaultsPerRound = 100;

    [Fact]
    public async Task Nothing_is_lost_or_doubled()
    {
        var clock = Stopwatch.StartNew();
        var faults = FaultSettings.Count ?? ShortRun;
        var tallies = new List<KeyValuePair<string, int>>();
        for (var done = 0; done < faults; done += FaultsPerRound)
        {
            using var storage = new MemoryBlobService();
            var seed = FaultSettings.Seed + (done / FaultsPerRound);
            var round = new Round(seed, Math.Min(FaultsPerRound, faults - done), storage);
            await round.RunAsync();
            tallies.AddRange(round.Tally);
            output.WriteLine($"Seed {seed} passed at {clock.Elapsed.TotalSeconds:F0} s.");
        }

        output.WriteLine($"{faults} faults, none lost or doubled, {Environment.CpuUsage.TotalTime.TotalSeconds:F0} CPU seconds.");
        foreach (var counts in tallies.ToLookup(tally => tally.Key, tally => tally.Value).OrderBy(counts => counts.Key))
        {
            output.WriteLine($"{counts.Sum(),8} {counts.Key}");
        }
    }

    [Fact]
    public async Task A_store_that_does_not_fence_appends_is_caught_and_the_seed_is_named()
    {
        using var storage = new MemoryBlobService { IgnoresAppendPosition = true };

        var failure = await Assert.ThrowsAsync<RoundFailedException>(new Round(seed: 7, FaultsPerRound, storage).RunAsync);

        output.WriteLine(failure.Message);
        Assert.Contains("LOLIPOP_FAULT_SEED=7 LOLIPOP_FAULTS=100", failure.Message);
        Assert.IsNotType<TimeoutException>(failure.InnerException);
    }
}
