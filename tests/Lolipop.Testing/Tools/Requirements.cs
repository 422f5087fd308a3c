using System.Diagnostics;

namespace Lolipop.Testing.Tools;

/// <summary>Something outside .NET that a test needs.</summary>
public enum Need
{
    /// <summary>Node.js and the packages of tools/package.json, Azurite among them. They are installed on first use.</summary>
    NpmTools,

    /// <summary>Helm, or micromamba to fetch it with.</summary>
    Helm,
    Chromium,

    /// <summary>Both <c>prometheus</c> and <c>promtool</c>.</summary>
    Prometheus,

    /// <summary>Python 3.10 or later, as <c>python3</c>.</summary>
    Python,

    /// <summary>SIGSTOP, SIGCONT and SIGTERM.</summary>
    Signals,
}

/// <summary>
/// A test that is skipped, with the reason, where something it needs can't be had. Under CI=true it runs, and fails.
/// </summary>
public sealed class FactNeedingAttribute : FactAttribute
{
    public FactNeedingAttribute(params Need[] needs) => Skip = Requirements.ReasonToSkip(Needs = needs);

    public Need[] Needs { get; }
}

/// <inheritdoc cref="FactNeedingAttribute"/>
public sealed class TheoryNeedingAttribute : TheoryAttribute
{
    public TheoryNeedingAttribute(params Need[] needs) => Skip = Requirements.ReasonToSkip(Needs = needs);

    public Need[] Needs { get; }
}

public static class Requirements
{
    private static readonly Lazy<string?> OldPython = new(() =>
    {
        using var python = Process.Start("python3", ["-c", "import sys; sys.exit(sys.version_info < (3, 10))"]);
        python.WaitForExit();
        return python.ExitCode == 0 ? null : "This test needs python3 to be 3.10 or later.";
    });

    public static string? ReasonToSkip(params Need[] needs) =>
        Environment.GetEnvironmentVariable("CI") == "true"
            ? null
            : needs.Select(Problem).FirstOrDefault(problem => problem is not null);

    /// <summary>The full path of the first of these programs that is on the PATH, or null.</summary>
    public static string? FindProgram(params string[] names) => (
        from name in names
        from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        from extension in OperatingSystem.IsWindows() ? new[] { ".exe", ".cmd" } : [""]
        select Path.Combine(folder, name + extension)).FirstOrDefault(File.Exists);

    private static string? Problem(Need need) => need switch
    {
        Need.NpmTools => NpmTools.Problem,
        Need.Helm => Helm.Problem,
        Need.Chromium => Missing("chromium"),
        Need.Prometheus => Missing("prometheus") ?? Missing("promtool"),
        Need.Python => Missing("python3") ?? OldPython.Value,
        Need.Signals => OperatingSystem.IsWindows() ? "This test sends Unix signals." : null,
        _ => throw new ArgumentOutOfRangeException(nameof(need)),
    };

    private static string? Missing(string program) =>
        FindProgram(program) is null ? $"This test needs {program} on the PATH." : null;
}
