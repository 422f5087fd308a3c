using System.Net.Http.Json;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Durability;

[Collection(DisturbedServer.Name)]
public sealed class ReadinessTests(TestServer server) : IDisposable
{
    public void Dispose()
    {
        server.Faults.Rule = null;
        server.DiskIsFull = false;
    }

    [Fact]
    public async Task The_metrics_say_when_storage_is_down_although_nothing_else_is_asked()
    {
        await GaugeIsAsync("lolipop_ready", 1);
        server.Faults.Rule = (_, _) => Fault.Before;

        await GaugeIsAsync("lolipop_ready", 0);
        await server.Admin.GetAsync("/readyz").Refused(503, "unavailable", "Storage");
        server.Faults.Rule = null;
        await GaugeIsAsync("lolipop_ready", 1);
    }

    [Fact]
    public async Task A_full_disk_is_named_and_the_server_stays_reachable()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        server.DiskIsFull = true;
        server.Faults.Rule = (operation, _) => operation == StorageOperation.Append ? Fault.Before : Fault.None;

        await learner.StartAsync("a").Refused(503, "unavailable", "disk is full");

        Assert.Contains("disk is full", (await server.Admin.GetAsync("/readyz")).Succeeded().Body);
        await GaugeIsAsync("lolipop_disk_full", 1);
        await learner.DeleteAsync().Ok();
    }

    [Fact]
    public async Task An_import_past_the_scratch_limit_is_told_so()
    {
        server.ScratchLimit = 1000;
        await server.RestartAsync();
        var learner = await server.NewLearnerAsync(Bandit());
        var row = new { episode = "e", step = 0, state = "s", action = "a", reward = 1 };

        // JsonContent gives no length beforehand.
        await learner.PostAsync("/import", JsonContent.Create(new string('x', 2000))).Refused(503, "scratch_full", "--scratch");
        await learner.PostAsync("/import", new string('x', 2000)).Refused(413, "too_large", "--scratch");
        await learner.PostAsync("/import", row).Ok();
        server.ScratchLimit = null;
        await server.RestartAsync();
    }

    private Task GaugeIsAsync(string name, int value) => Eventually.TrueAsync(
        async () => (await server.Admin.GetAsync("/metrics")).Body.Split('\n').Any(line => line.Split(' ') is
            [var series, var sample, ..] && series.Split('{')[0] == name && sample == $"{value}"));
}
