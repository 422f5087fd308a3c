using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Cli.Tests;

[CollectionDefinition(SharedServer.Collection)]
public sealed class ToolTests : ICollectionFixture<SharedServer>;

/// <summary>A test against a real server, in a tenant and a folder of its own.</summary>
[Collection(SharedServer.Collection)]
public abstract class ToolTest(SharedServer server) : IAsyncLifetime
{
    protected static string DunningSpec { get; } = Repository.PathTo("samples", "PaymentRetries", "dunning.json");

    protected ScratchFolder Scratch { get; } = new();

    protected Uri Url => server.Url;

    protected string Key => Variables["LOLIPOP_KEY"];

    protected Dictionary<string, string> Variables { get; } = [];

    public virtual async Task InitializeAsync()
    {
        Variables["LOLIPOP_URL"] = Url.ToString();
        Variables["LOLIPOP_KEY"] = await server.NewTenantAsync();
        Variables["LOLIPOP_ADMIN_KEY"] = ServerProcess.AdminKey;
    }

    public virtual Task DisposeAsync()
    {
        Scratch.Dispose();
        return Task.CompletedTask;
    }

    /// <summary>Runs the tool with the words of <paramref name="line"/>, then arguments that may hold spaces.</summary>
    protected Task<ToolRun> RunAsync(string line, params string[] more) =>
        ToolRun.OfAsync([.. line.Split(' '), .. more], Variables);

    /// <summary>Runs the tool, which must succeed, and returns its standard output.</summary>
    protected async Task<string> OutputOfAsync(string line, params string[] more) => (await RunAsync(line, more)).Succeeded().Out;
}
