using Lolipop.Monitoring.Tests.Harness;

namespace Lolipop.Monitoring.Tests.Telemetry;

/// <summary>When a call times out or is dropped, Orleans' warning prints its arguments or its reply.</summary>
public sealed class GrainCallTextTests(EmbeddedServer server) : IClassFixture<EmbeddedServer>
{
    [Fact]
    public async Task No_grain_call_or_reply_prints_a_key_or_a_context()
    {
        var key = await Workload.CreateTenantAsync(server.Server.Url, "acme");

        await PrivateTraffic.SendAsync(Workload.Connect(server.Server.Url, key));

        Assert.Contains(server.GrainCalls, call => call.Contains("DecideAsync"));
        Assert.DoesNotContain(server.GrainCalls, call => call.Contains(key) || call.Contains(PrivateTraffic.Secret));
    }
}
