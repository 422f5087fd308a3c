using Lolipop.Testing.Processes;

namespace Lolipop.Testing.Tools;

/// <summary>Runs a package manager, for a tool that the tests fetch on first use.</summary>
internal static class Installer
{
    /// <summary>Runs the command unless the tool is there already, and says why that failed, or null.</summary>
    public static string? Ensure(string tool, Func<bool> isInstalled, string program, params string[] arguments)
    {
        // Test projects run side by side, and only one of them may install.
        using var turn = new Mutex(initiallyOwned: false, $@"Global\lolipop-{tool}");
        try
        {
            turn.WaitOne();
        }
        catch (AbandonedMutexException)
        {
            // Its holder was killed, and the turn is ours.
        }

        try
        {
            return isInstalled() ? null : Task.Run(() => RunAsync(program, arguments)).GetAwaiter().GetResult();
        }
        finally
        {
            turn.ReleaseMutex();
        }
    }

    private static async Task<string?> RunAsync(string program, string[] arguments)
    {
        await using var install = ChildProcess.Start(program, arguments);
        var exitCode = await install.WaitAsync(TimeSpan.FromMinutes(10));
        return exitCode == 0 ? null : $"`{program} {string.Join(' ', arguments)}` failed: {install.Output}";
    }
}
