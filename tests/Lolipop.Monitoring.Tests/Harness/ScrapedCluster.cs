using Lolipop.Client;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Monitoring.Tests.Harness;

/// <summary>
/// Two silo processes on Azurite, which Prometheus has scraped before, between and after two rounds of traffic.
/// </summary>
public sealed class ScrapedCluster : IAsyncLifetime
{
    internal const string Name = "scraped cluster", Tenant = "acme";

    /// <summary>
    /// The episodes of the learner "offers" that were completed and left open, and those of "hasty" that expired.
    /// </summary>
    internal const int Completed = 100 + 500 + (2 * Singles), Open = 7, Expired = 2 * 5;

    /// <summary>The budgets of the job "done" and the job "running", and how much of the second was played.</summary>
    internal const int DoneBudget = 24, RunningBudget = 1_000, RunningPlayed = 2 * 5;

    private const int Singles = 3;

    private readonly Azurite _azurite = new();
    private string _key = "";

    internal List<ServerProcess> Silos { get; } = [];

    internal Prometheus Prometheus { get; private set; } = null!;

    /// <summary>A moment after the traffic, with both silos up.</summary>
    internal DateTimeOffset Moment { get; private set; }

    /// <summary>The sum of the returns that were sent to "offers".</summary>
    internal double Earned { get; private set; }

    internal LearnerStatus Status { get; private set; } = null!;

    public async Task InitializeAsync()
    {
        if (Requirements.ReasonToSkip(Need.NpmTools, Need.Prometheus) is not null)
        {
            return;
        }

        await _azurite.InitializeAsync();
        Silos.AddRange(Enumerable.Range(0, 2).Select(_ => ServerProcess.Silo(_azurite.ConnectionString, "monitored")));
        Prometheus = new(Silos.Select(silo => silo.Url));
        await Task.WhenAll(Silos.Select(silo => silo.StartAsync()));
        await CreateAsync();

        // A rate needs two samples, with events between them.
        await PlayRoundAsync(Connect(Silos[0]), 100);
        await Prometheus.ScrapedAsync(2);
        await PlayRoundAsync(Connect(Silos[1]), 500);

        var client = Connect(Silos[0]);
        await client.GetExploration("done").WaitAsync().WaitAsync(Eventually.Limit);
        await client.GetLearner("offers").StartAsync(Open);
        await client.ListExplorationsAsync();
        Status = await client.GetLearner("offers").GetStatusAsync();
        Moment = await Prometheus.ScrapedAsync(2);
    }

    public async Task DisposeAsync()
    {
        await (Prometheus?.DisposeAsync() ?? default);
        await Task.WhenAll(Silos.Select(silo => silo.DisposeAsync().AsTask()));
        await _azurite.DisposeAsync();
    }

    internal LolipopClient Connect(ServerProcess silo) => Workload.Connect(silo.Url, _key);

    internal Task<List<Sample>> QueryAsync(string query) => Prometheus.QueryAsync(query, Moment);

    internal async Task<double> ValueAsync(string query) => Assert.Single(await QueryAsync(query)).Value;

    private async Task CreateAsync()
    {
        _key = await Workload.CreateTenantAsync(Silos[0].Url, Tenant);
        var client = Connect(Silos[0]);
        await Task.WhenAll(
            client.GetLearner("offers").CreateOrUpdateAsync(
                Workload.Learner with { Baseline = Policy.Always("wait"), HoldoutShare = 0.3 }),
            client.GetLearner("hasty").CreateOrUpdateAsync(Workload.Learner with { EpisodeTimeout = TimeSpan.FromSeconds(1) }),
            client.GetExploration("done").SubmitAsync(Workload.Job(DoneBudget)),
            client.GetExploration("running").SubmitAsync(Workload.Job(RunningBudget)));
    }

    private Task PlayRoundAsync(LolipopClient client, int episodes) => Task.WhenAll(
        PlayOffersAsync(client.GetLearner("offers"), episodes),
        ReportLateAsync(client.GetLearner("hasty")),
        client.GetExploration("done").PlaySinglyAsync(DoneBudget / 2),
        client.GetExploration("running").PlaySinglyAsync(RunningPlayed / 2));

    private async Task PlayOffersAsync(LearnerClient learner, int episodes)
    {
        var fits = (await learner.GetStatusAsync()).OracleCalls;
        Earned += await learner.PlayAsync(episodes);
        await Eventually.TrueAsync(async () => (await learner.GetStatusAsync()).OracleCalls > fits);

        // Through one silo in both rounds, so that its series for the route has a rate.
        var single = Connect(Silos[0]).GetLearner("offers");
        for (var i = 0; i < Singles; i++)
        {
            Earned += await single.FinishAsync([await single.StartEpisodeAsync(Workload.Context)]);
        }
    }

    private static async Task ReportLateAsync(LearnerClient learner)
    {
        var abandoned = await learner.StartAsync(Expired / 2);
        await Eventually.TrueAsync(async () => (await learner.GetStatusAsync()).Episodes.Open == 0);
        await Assert.ThrowsAsync<LolipopBatchException>(() => learner.FinishAsync(abandoned[..1]));
    }
}

[CollectionDefinition(ScrapedCluster.Name)]
public sealed class SharesScrapedCluster : ICollectionFixture<ScrapedCluster>;
