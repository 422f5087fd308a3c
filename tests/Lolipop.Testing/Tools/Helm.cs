using System.Text.Json.Nodes;
using Lolipop.Testing.Processes;

namespace Lolipop.Testing.Tools;

/// <summary>Helm, and the project's chart. Where Helm isn't on the PATH, micromamba fetches conda-forge's build.</summary>
public static class Helm
{
    private const string Version = "4.2.0";

    private static readonly string Prefix = Repository.PathTo("artifacts", $"helm-{Version}");
    private static readonly string Program = Requirements.FindProgram("helm") ?? Path.Combine(Prefix, "bin", "helm");
    private static readonly Lazy<string?> Installation = new(Install);

    public static string Chart { get; } = Repository.PathTo("deploy", "helm");

    /// <summary>Installs Helm and the manifests' checker if need be, and says why that failed, or null.</summary>
    public static string? Problem => NpmTools.Problem ?? Installation.Value;

    public static ChildProcess Start(params string[] arguments) =>
        Problem is null ? ChildProcess.Start(Program, arguments) : throw new InvalidOperationException(Problem);

    /// <summary>
    /// Renders the chart as the release "test", and returns its manifests once they have passed Kubernetes' types.
    /// </summary>
    public static async Task<List<JsonNode>> RenderAsync(params string[] arguments)
    {
        using var folder = new ScratchFolder();
        await using var helm = Start(["template", "test", Chart, "--output-dir", folder.Path, .. arguments]);
        await helm.SucceedAsync();
        return await CheckAsync(
            string.Concat(Directory.GetFiles(folder.Path, "*.yaml", SearchOption.AllDirectories).Select(File.ReadAllText)));
    }

    /// <summary>Checks manifests against Kubernetes' types, and returns them as JSON.</summary>
    public static async Task<List<JsonNode>> CheckAsync(string yaml)
    {
        using var folder = new ScratchFolder();
        var (input, output) = (folder.PathTo("manifests.yaml"), folder.PathTo("manifests.json"));
        await File.WriteAllTextAsync(input, yaml);
        await using var check = ChildProcess.Start("node", [Path.Combine(NpmTools.Folder, "check-manifests.js"), input, output]);
        await check.SucceedAsync();
        return [.. JsonNode.Parse(await File.ReadAllTextAsync(output))!.AsArray().OfType<JsonNode>()];
    }

    private static string? Install()
    {
        if (OperatingSystem.IsWindows() || Requirements.FindProgram("micromamba") is not { } micromamba)
        {
            return File.Exists(Program) ? null : "This test needs helm on the PATH, or on Unix micromamba to fetch it.";
        }

        string[] create = ["create", "--yes", "--quiet", "--prefix", Prefix, "--override-channels", "--channel", "conda-forge"];
        return Installer.Ensure("helm", () => File.Exists(Program), micromamba, [.. create, $"kubernetes-helm={Version}"]);
    }
}
