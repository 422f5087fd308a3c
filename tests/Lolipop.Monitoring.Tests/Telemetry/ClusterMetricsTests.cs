using Lolipop.Monitoring.Tests.Harness;
using Lolipop.Testing.Tools;
using static Lolipop.Monitoring.Tests.Harness.ScrapedCluster;

namespace Lolipop.Monitoring.Tests.Telemetry;

[Collection(Name)]
public sealed class ClusterMetricsTests(ScrapedCluster cluster)
{
    [TheoryNeeding(Need.NpmTools, Need.Prometheus)]
    [InlineData("episodes_started_total", "offers", Completed + Open)]
    [InlineData("episodes_completed_total", "offers", Completed)]
    [InlineData("episodes_expired_total", "offers", 0)]
    [InlineData("episodes_open", "offers", Open)]
    [InlineData("episodes_closed", "offers", Completed)]
    [InlineData("returns_counted_total", "offers", Completed)]
    [InlineData("outcome_delay_seconds_count", "offers", Completed)]
    [InlineData("episodes_expired_total", "hasty", Expired)]
    [InlineData("episodes_open", "hasty", 0)]
    [InlineData("reports_late_total", "hasty", 2)]
    [InlineData("episodes_completed_total", "done", DoneBudget)]
    [InlineData("job_status", "done", 1)]
    [InlineData("job_progress", "done", 1)]
    [InlineData("job_status", "running", 0)]
    [InlineData("job_progress", "running", (double)RunningPlayed / RunningBudget)]
    public async Task Sums_over_both_silos_match_what_was_sent(string metric, string learner, double sent) =>
        Assert.Equal(sent, await cluster.ValueAsync($$"""sum(lolipop_{{metric}}{tenant="{{Tenant}}", learner="{{learner}}"})"""));

    [FactNeeding(Need.NpmTools, Need.Prometheus)]
    public async Task Each_silo_counts_a_part() =>
        Assert.Equal(2, (await cluster.QueryAsync("sum by (instance) (lolipop_episodes_started_total) > 0")).Count);

    [FactNeeding(Need.NpmTools, Need.Prometheus)]
    public async Task Returns_of_both_signs_add_up_to_what_was_sent()
    {
        var positive = await cluster.ValueAsync("""sum(lolipop_returns_positive_total{learner="offers"})""");
        var negative = await cluster.ValueAsync("""sum(lolipop_returns_negative_total{learner="offers"})""");

        Assert.True(positive > 0 && negative > 0);
        Assert.Equal(cluster.Earned, positive - negative, 1e-9);
        Assert.Equal(cluster.Earned / Completed, await cluster.ValueAsync("""lolipop_returns_mean{learner="offers"}"""), 1e-9);
    }

    [FactNeeding(Need.NpmTools, Need.Prometheus)]
    public async Task The_gain_is_the_one_in_the_status()
    {
        var gain = cluster.Status.Gain!;

        Assert.Equal(gain.Value, await cluster.ValueAsync("lolipop_gain"), 1e-9);
        Assert.Equal(gain.Low, await cluster.ValueAsync("lolipop_gain_low"), 1e-9);
        Assert.Equal(gain.High, await cluster.ValueAsync("lolipop_gain_high"), 1e-9);
    }

    /// <summary>The other tests query an earlier moment, so they don't mind that this one stops a silo.</summary>
    [FactNeeding(Need.NpmTools, Need.Prometheus, Need.Signals)]
    public async Task Gauges_follow_a_grain_to_another_silo()
    {
        const string query = """lolipop_episodes_open{learner="offers"}""";
        var host = Assert.Single(await cluster.QueryAsync(query))["instance"];
        var survivor = cluster.Silos.Single(silo => silo.Url.Authority != host);

        await cluster.Silos.Single(silo => silo != survivor).StopAsync();
        await cluster.Connect(survivor).GetLearner("offers").GetStatusAsync();

        var moved = Assert.Single(await cluster.Prometheus.QueryAsync(query, await cluster.Prometheus.ScrapedAsync(1)));
        Assert.Equal((survivor.Url.Authority, Open), (moved["instance"], moved.Value));
    }
}
