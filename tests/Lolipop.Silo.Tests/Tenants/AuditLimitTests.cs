using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Tenants;
using Lolipop.Silo.Tests.Support;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Tests.Tenants;

[Collection(SharedServer.Name)]
public sealed class AuditLimitTests(TestServer server)
{
    [Fact]
    public async Task The_page_that_passes_the_limit_is_dropped()
    {
        var archive = server.Services.GetRequiredService<AuditArchive>();
        var entry = new AuditEvent(default, "admin", "key.create", "keys/k", [], Confirmed: true);
        var first = AuditState.Empty with { Recent = [.. Enumerable.Repeat(entry, 25)] };

        await archive.WritePageAsync("bounded", first);
        await archive.WritePageAsync("bounded", first with { Archived = 25 });
        await archive.WritePageAsync("bounded", first with { Archived = 10_000 });

        Assert.Equal(2, (await server.StoredAsync("bounded/")).Count);
        var oldest = await archive.ReadAsync("bounded", AuditState.Empty with { Archived = 10_025 }, before: 30, limit: 100);
        Assert.Equal((5, null), (oldest.Events.Length, oldest.Next));
    }

    [Fact]
    public void A_large_spec_change_is_summed_up_and_its_models_are_not_shown()
    {
        var changes = FieldChanges.Between(Spec(1000, "alice"), Spec(1001, "bob"));

        Assert.Equal(
            """
            [{"Field":"actions[]","From":[],"To":["a1000"]},{"Field":"features.f1000","From":null,"To":"number"},
            {"Field":"models","From":"(not shown)","To":"(not shown)"}]
            """.ReplaceLineEndings(""),
            JsonSerializer.Serialize(changes));
        Assert.InRange(JsonSerializer.Serialize(FieldChanges.Between(Spec(1, "a"), Spec(1000, "a"))).Length, 1, 500);

        static JsonObject Spec(int size, string context) => JsonSerializer.SerializeToNode(new
        {
            actions = Enumerable.Range(0, size).Select(index => $"a{index}"),
            features = Enumerable.Range(0, size).ToDictionary(index => $"f{index}", _ => "number"),
            models = new[] { new { context } },
        })!.AsObject();
    }
}
