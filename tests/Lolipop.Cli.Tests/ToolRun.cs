using System.Text.Json;
using Lolipop.Cli.Shell;

namespace Lolipop.Cli.Tests;

/// <summary>What one run of the tool, in this process, printed and returned.</summary>
public sealed record ToolRun(int ExitCode, string Out, string Error)
{
    public JsonElement Json => JsonElement.Parse(Succeeded().Out);

    /// <summary>Runs the tool. It sees only the given environment variables.</summary>
    public static async Task<ToolRun> OfAsync(string[] arguments, IReadOnlyDictionary<string, string>? variables = null)
    {
        using StringWriter output = new(), error = new();
        var exitCode = await Tool.RunAsync(arguments, new Terminal(output, error, name => variables?.GetValueOrDefault(name)));
        return new ToolRun(exitCode, output.ToString(), error.ToString());
    }

    public ToolRun Succeeded()
    {
        Assert.True(ExitCode == 0, $"The tool exited with {ExitCode}: {Error}");
        return this;
    }

    /// <summary>Checks that the run failed, printed no result, and mentioned each clue.</summary>
    public void Failed(int exitCode, params string[] clues)
    {
        Assert.Equal((exitCode, ""), (ExitCode, Out));
        Assert.All(clues, clue => Assert.Contains(clue, Error, StringComparison.Ordinal));
    }
}
