using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;

namespace Lolipop.Silo.Tests.OpenApi;

[Collection(SharedServer.Name)]
public sealed class OpenApiTests(TestServer server)
{
    [Fact]
    public async Task The_document_is_the_committed_one()
    {
        var (path, served) = (Repository.PathTo(
            "docs", "openapi.json"), (await server.WithKey(null).GetAsync("/openapi/v1.json")).Succeeded().Body);
        if (Environment.GetEnvironmentVariable("LOLIPOP_UPDATE_SNAPSHOTS") == "1")
        {
            await File.WriteAllTextAsync(path, served + "\n");
        }

        Assert.True(
            JsonNode.DeepEquals(JsonNode.Parse(await File.ReadAllTextAsync(path)), JsonNode.Parse(served)),
            "The API has changed. If that is meant, run this test with LOLIPOP_UPDATE_SNAPSHOTS=1 and commit docs/openapi.json.");
    }

    [Fact]
    public async Task Every_route_is_described_with_its_replies()
    {
        var paths = (await server.WithKey(null).GetAsync("/openapi/v1.json").Ok())["paths"]!;

        Assert.All(Route.All(server), route =>
        {
            var operation = paths[route.Pattern]![route.Method.ToLowerInvariant()]!;
            Assert.NotEmpty(operation.Text("summary"));
            Assert.Contains(
                operation["responses"]!.AsObject(),
                reply => reply.Key == "204" || (reply.Key[0] == '2' && reply.Value!["content"] is not null));
        });
    }

    [Theory]
    [InlineData("LearnerSpecBody", "/v1/learners/l")]
    [InlineData("JobSpecBody", "/v1/explorations/j")]
    public async Task A_spec_is_described_with_exactly_the_fields_that_the_server_reads(string schema, string route)
    {
        var (document, tenant) = (await server.WithKey(null).GetAsync("/openapi/v1.json").Ok(), await server.NewTenantAsync());
        var spec = schema == "JobSpecBody"
            ? Specs.Retries(new { episodes = 100, epsilon = 0.1 })
            : Specs.Retries(new { window = 10, baseline = "wait" });
        var described = document["components"]!["schemas"]![schema]!["properties"]!.AsObject()
            .Select(field => field.Key).ToList();
        described.ForEach(field => spec.TryAdd(field, null));

        var stored = (await tenant.PutAsync(route, spec).Ok())["spec"]!.AsObject();

        Assert.Empty(stored.Select(field => field.Key).Except(described));
    }
}
