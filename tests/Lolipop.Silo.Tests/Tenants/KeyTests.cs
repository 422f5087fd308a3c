using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Tenants;

[Collection(DisturbedServer.Name)]
public sealed class KeyTests(TestServer server)
{
    [Fact]
    public async Task A_key_keeps_its_name_and_last_use_and_stops_at_its_expiry()
    {
        var keys = server.Admin with { Route = $"/v1/tenants/{(await server.NewTenantAsync()).Tenant}/keys" };
        var expiresAt = server.Clock.GetUtcNow().AddMinutes(20);
        var made = await keys.PostAsync("", new { role = "reader", name = "Billing 🍭", expiresAt }).Ok();
        var reader = server.WithKey(made.Text("key"));
        Assert.Null((await keys.GetAsync().Ok()).Items("keys")[1]["lastUsedAt"]);

        server.Clock.Advance(TimeSpan.FromMinutes(10));
        await reader.GetAsync("/v1/me").Ok();
        server.Clock.Advance(TimeSpan.FromMinutes(10));
        await reader.GetAsync("/v1/me").Refused(401, "unauthorized", "expired");
        await server.RestartAsync();

        await reader.GetAsync("/v1/me").Refused(401, "unauthorized", "expired");
        var listed = (await keys.GetAsync().Ok()).Items("keys")[1];
        Assert.Equal(("Billing 🍭", expiresAt), (listed.Text("name"), (DateTimeOffset)listed["expiresAt"]!));
        Assert.Equal(expiresAt.AddMinutes(-10), (DateTimeOffset)listed["lastUsedAt"]!, TimeSpan.FromSeconds(1));
    }

    [Theory]
    [InlineData("name", "")]
    [InlineData("name", "a\nb")]
    [InlineData("expiresAt", "2020-01-01T00:00:00Z")]
    [InlineData("expiresAt", "01/02/2099")]
    public Task A_bad_name_or_expiry_is_refused(string field, string value) => server.Admin
        .PostAsync("/v1/tenants/any/keys", new Dictionary<string, string> { ["role"] = "owner", [field] = value })
        .Refused(400, "invalid_request", $"{field} is");
}
