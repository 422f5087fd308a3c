using System.Diagnostics;
using System.Text.Json.Nodes;
using Lolipop.Testing;

namespace Lolipop.Client.Tests.Scenarios;

/// <summary>A program that makes a call with one SDK for each line that it reads, and writes a line with the result.</summary>
internal sealed class Driver : IDisposable
{
    private readonly Process _process;
    private readonly Task<string> _errors;

    public Driver(string[] command)
    {
        _process = Process.Start(new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["PYTHONPATH"] = Repository.PathTo("sdks", "python") },
        })!;
        _errors = _process.StandardError.ReadToEndAsync();
    }

    public async Task<JsonNode> CallAsync(JsonNode step)
    {
        await _process.StandardInput.WriteLineAsync(step.ToJsonString());
        var line = await _process.StandardOutput.ReadLineAsync().WaitAsync(Eventually.Limit);
        return JsonNode.Parse(line ?? throw new InvalidOperationException($"The driver ended at {step}:\n{await _errors}"))!;
    }

    /// <summary>Checks that nothing in the SDK keeps a program alive, or draws a warning from its runtime.</summary>
    public async Task EndAsync()
    {
        _process.StandardInput.Close();
        await _process.WaitForExitAsync().WaitAsync(Eventually.Limit);
        Assert.Equal((0, ""), (_process.ExitCode, await _errors));
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }
}
