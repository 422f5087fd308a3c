using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Tests.Support;

/// <summary>An API route, taken from the running server so that no test can miss a new one.</summary>
public sealed record Route(string Method, string Pattern)
{
    public bool IsOperators => Pattern.StartsWith("/v1/tenants", StringComparison.Ordinal);

    public static List<Route> All(TestServer server) =>
    [
        .. from endpoint in server.Services.GetRequiredService<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>()
           let pattern = endpoint.RoutePattern.RawText!.TrimEnd('/')
           where pattern.StartsWith("/v1/", StringComparison.Ordinal)
           from method in endpoint.Metadata.GetRequiredMetadata<IHttpMethodMetadata>().HttpMethods
           orderby pattern, method
           select new Route(method, pattern),
    ];

    /// <summary>The path for a tenant, a learner or job, and an episode or key.</summary>
    public string Path(string tenant, string name, string id) =>
        Pattern.Replace("{tenant}", tenant).Replace("{name}", name).Replace("{id}", id).Replace("{version}", "1");

    /// <summary>A body that the route accepts when its learner or job has <see cref="Specs.Bandit"/>'s structure.</summary>
    public string? Body(string name, string id) =>
        Method is "GET" or "DELETE" ? null : Pattern[(Pattern.LastIndexOf('/') + 1)..] switch
        {
            "{tenant}" => """{"maxLearners": 50, "episodeRetention": "P30D"}""",
            "keys" => """{"role": "owner"}""",
            "{name}" => Specs.Bandit(Pattern.Contains("explorations") ? new { episodes = 2 } : null).ToJsonString(),
            "episodes" => $$"""{"id": "{{id}}", "context": {}, "state": "s", "exclude": []}""",
            "steps" => """{"step": 0, "reward": 1, "next": null, "action": "a"}""",
            "outcome" => """{"steps": [{"state": "s", "action": "a", "reward": 1}]}""",
            "batch" => $$"""
            {"start": [{"id": "new"}], "outcomes": [{"id": "{{id}}", "steps": [{"state": "s", "action": "a", "reward": 1}]}]}
            """,
            "explain" => """{"context": {}, "state": "s", "exclude": ["a"], "modelVersion": 1}""",
            "pin" => """{"version": 1}""",
            "warm-start" => $$"""{"exploration": "{{name}}"}""",
            "import" => """{"episode": "logged", "step": 0, "state": "s", "action": "a", "reward": 1}""",
            "evaluate" => """{"policy": "a"}""",
            "plan" => """
            {"context": {}, "rewards": [{"action": "a", "reward": 1}],
             "constraints": [{"costs": [{"step": 0, "reward": 1}], "atMost": 2}]}
            """,
            "cancel" => "{}",
            var other => throw new InvalidOperationException($"Add a valid body for the new route '{other}' here."),
        };

    public override string ToString() => $"{Method} {Pattern}";
}
