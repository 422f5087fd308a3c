using System.Text.Json.Nodes;

namespace Lolipop.Cluster.Tests.Deployment;

internal static class Manifests
{
    public static JsonNode Named(this List<JsonNode> manifests, string kind, string name = "test-lolipop") =>
        manifests.Single(manifest => (string?)manifest["kind"] == kind && (string?)manifest["metadata"]!["name"] == name);

    public static JsonNode SiloContainer(this List<JsonNode> manifests) =>
        manifests.Named("Deployment")["spec"]!["template"]!["spec"]!["containers"]!.Items().Single();

    public static List<JsonNode> Items(this JsonNode array) => [.. array.AsArray().OfType<JsonNode>()];
}
