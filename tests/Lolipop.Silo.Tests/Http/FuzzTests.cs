using System.Text;
using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;

namespace Lolipop.Silo.Tests.Http;

[Collection(SharedServer.Name)]
public sealed class FuzzTests(TestServer server)
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("LOLIPOP_FUZZ_ROUNDS"), out var rounds)
        ? rounds
        : 100;

    [Fact]
    public async Task No_mutation_of_a_valid_body_gets_a_server_error_on_any_route()
    {
        var (tenant, random) = (await server.NewTenantAsync(), new Random(8));
        await tenant.FurnishAsync("x");
        var schemas = (await tenant.GetAsync("/openapi/v1.json").Ok())["components"]!["schemas"]!.AsObject();
        string[] fields =
            [.. schemas.Where(schema => schema.Key.EndsWith("Body", StringComparison.Ordinal)).SelectMany(FieldsOf).Distinct()];
        await tenant.CreateAsync("/v1/explorations/live", Specs.Bandit(new { episodes = 100_000 }));
        await server.Admin.PutAsync("/v1/tenants/fuzzed", "{}").Ok();

        foreach (var route in Route.All(server).Where(route => route.Body("x", "e") is not (null or "{}")))
        {
            for (var round = 0; round < Rounds; round++)
            {
                var id = $"{random.Next()}";
                var path = route.Path("fuzzed", NameFor(route), id);
                if (path.Contains(id))
                {
                    await tenant.PostAsync(path[..path.IndexOf($"/{id}", StringComparison.Ordinal)], new { id });
                }

                var body = JsonMutation.Of(route.Body("x", id)!, fields, random);

                await SurviveAsync(route.IsOperators ? server.Admin : tenant, route.Method, path, body);

                await FollowUpAsync(tenant, route, path, body);
            }
        }

        static IEnumerable<string> FieldsOf(KeyValuePair<string, JsonNode?> schema) =>
            schema.Value!["properties"]!.AsObject().Select(field => field.Key);
    }

    private static string NameFor(Route route) =>
        route.Pattern.EndsWith("{name}", StringComparison.Ordinal) ? "new"
        : route.Pattern.Contains("explorations") && !route.Pattern.Contains("plan") ? "live"
        : "x";

    /// <summary>Whatever was accepted must also be usable and readable.</summary>
    private static async Task FollowUpAsync(Api tenant, Route route, string path, byte[] body)
    {
        if (route.Pattern.EndsWith("{name}", StringComparison.Ordinal) && (await tenant.GetAsync(path)).Status == 200)
        {
            await SurviveAsync(tenant, "POST", $"{path}/episodes", "{}"u8.ToArray(), body);
            await tenant.DeleteAsync(path).Ok();
        }
        else if (route.Pattern.Contains("{id}"))
        {
            await SurviveAsync(tenant, "GET", path[..path.LastIndexOf('/')], null, body);
        }
    }

    private static async Task SurviveAsync(Api api, string method, string path, byte[]? body, byte[]? cause = null)
    {
        var reply = await api.SendAsync(method, path, body is null ? null : new ByteArrayContent(body));
        Assert.True(
            reply.Status < 300 || (reply.Status < 500 && reply.ContentType == "application/problem+json"),
            $"{method} {path} gave {reply} after {Encoding.UTF8.GetString(cause ?? body ?? [])}");
    }
}
