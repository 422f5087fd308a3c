using System.Text;
using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Http;

[Collection(SharedServer.Name)]
public sealed class FuzzTests(TestServer server)
{
    private static readonly int Rounds = int.TryParse(Environment.GetEnvironmentVariable("LOLIPOP_FUZZ_ROUNDS"), out var rounds)
        ? rounds
        : 100;

    private static readonly string[] Values =
    [
        "null",
        "true",
        "0",
        "-1",
        "1",
        "2",
        "0.5",
        "-0.0",
        "1e308",
        "-1e308",
        "1e999",
        "5e-324",
        "2147483648",
        "99999999999999999999",
        "\"\"",
        "\"s\"",
        "\"a\"",
        "\"best\"",
        "\"paper\"",
        "\"number\"",
        "\"PT1S\"",
        "\"P99999999Y\"",
        "\"\\u0000\"",
        "\"🍭\"",
        "\"../x\"",
        $"\"{new string('x', 2000)}\"",
        "[]",
        "[null]",
        "[[]]",
        "[\"a\", \"a\"]",
        "[0, 1e15]",
        "{}",
        "{\"s\": \"a\"}",
        "{\"s\": null}",
        "{\"\": 1}",
    ];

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
                var (name, id) = (route.Pattern.Contains(
                    "explorations") && !route.Pattern.Contains("plan") ? "live" : "x", $"{random.Next()}");
                var path = route.Path("fuzzed", route.Pattern.EndsWith("{name}", StringComparison.Ordinal) ? "new" : name, id);
                await (path.Contains(id) ? tenant.PostAsync(
                    path[..path.IndexOf($"/{id}", StringComparison.Ordinal)], new { id }) : Task.CompletedTask);
                var body = Mutate(route.Body("x", id)!, fields, random);

                await SurviveAsync(route.IsOperators ? server.Admin : tenant, route.Method, path, body);

                await FollowUpAsync(tenant, route, path, body);
            }
        }

        static IEnumerable<string> FieldsOf(KeyValuePair<string, JsonNode?> schema) =>
            schema.Value!["properties"]!.AsObject().Select(field => field.Key);
    }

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

    /// <summary>Mostly swaps one value for an awkward one, which gets past the parser, and sometimes damages the bytes.</summary>
    private static byte[] Mutate(string valid, string[] fields, Random random)
    {
        var root = JsonNode.Parse(valid)!;
        var containers = Containers(root).ToArray();
        var value = JsonNode.Parse(Values[random.Next(Values.Length)]);
        switch (containers[random.Next(containers.Length)])
        {
            case JsonArray list:
                list.Insert(random.Next(list.Count + 1), value);
                break;
            case JsonObject owner:
                owner[owner.Count > 0 && random.Next(3) > 0 ? owner.GetAt(
                    random.Next(owner.Count)).Key : fields[random.Next(fields.Length)]] = value;
                break;
        }

        var bytes = Encoding.UTF8.GetBytes(root.ToJsonString());
        switch (random.Next(8))
        {
            case 0:
                return bytes[..random.Next(bytes.Length)];
            case 1:
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
                break;
        }

        return bytes;
    }

    private static IEnumerable<JsonNode> Containers(JsonNode? node) => node switch
    {
        JsonObject owner => owner.SelectMany(field => Containers(field.Value)).Append(node).Append(node),
        JsonArray list => list.SelectMany(Containers).Append(node),
        _ => [],
    };
}
