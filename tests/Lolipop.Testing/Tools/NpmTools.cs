using System.Text.Json;

namespace Lolipop.Testing.Tools;

/// <summary>The packages of tools/package.json.</summary>
public static class NpmTools
{
    private static readonly Lazy<string?> Installation = new(Install);

    public static string Folder { get; } = Repository.PathTo("tools");

    /// <summary>Installs the packages if need be, and says why that failed, or null.</summary>
    public static string? Problem => Installation.Value;

    /// <summary>The path of a file in an installed package.</summary>
    public static string PathTo(params string[] parts) =>
        Problem is null ? Path.Combine([Folder, "node_modules", .. parts]) : throw new InvalidOperationException(Problem);

    private static string? Install() => Requirements.FindProgram("npm") is { } npm
        ? Installer.Ensure(
            "npm", IsInstalled, npm, "ci", "--prefix", Folder, "--ignore-scripts", "--no-audit", "--loglevel=error")
        : "This test needs Node.js and npm on the PATH.";

    /// <summary>npm lists what it installed in a file that it writes last.</summary>
    private static bool IsInstalled()
    {
        var installedFile = Path.Combine(Folder, "node_modules", ".package-lock.json");
        if (!File.Exists(installedFile))
        {
            return false;
        }

        using var wanted = JsonDocument.Parse(File.ReadAllBytes(Path.Combine(Folder, "package.json")));
        using var installed = JsonDocument.Parse(File.ReadAllBytes(installedFile));
        return wanted.RootElement.GetProperty("devDependencies").EnumerateObject().All(package =>
            installed.RootElement.GetProperty("packages").TryGetProperty($"node_modules/{package.Name}", out var found)
            && found.GetProperty("version").ValueEquals(package.Value.GetString()));
    }
}
