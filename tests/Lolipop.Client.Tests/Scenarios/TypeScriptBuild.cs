using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Client.Tests.Scenarios;

/// <summary>The TypeScript SDK and its tests as JavaScript, made on first use. Its own linter checks the types.</summary>
public sealed class TypeScriptBuild : IDisposable
{
    private readonly ScratchFolder _output = new();
    private Task? _build;

    /// <summary>The path of a file made from the SDK's folder of tests.</summary>
    public async Task<string> PathToAsync(string file)
    {
        await (_build ??= BuildAsync());
        return _output.PathTo(Path.Combine("test", file));
    }

    public void Dispose() => _output.Dispose();

    private async Task BuildAsync()
    {
        var sdk = Repository.PathTo("sdks", "typescript");
        File.Copy(Path.Combine(sdk, "package.json"), _output.PathTo("package.json"));
        await using var compiler = ChildProcess.Start(
            "node", [NpmTools.PathTo("typescript", "bin", "tsc"), "--noCheck", "--outDir", _output.Path], folder: sdk);
        await compiler.SucceedAsync();
    }
}
