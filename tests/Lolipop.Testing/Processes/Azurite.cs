using Lolipop.Testing.Tools;

namespace Lolipop.Testing.Processes;

/// <summary>An Azure Storage emulator on loopback, with an account of its own and its data in memory.</summary>
public sealed class Azurite : IAsyncLifetime
{
    private const string Account = "lolipop";

    private readonly string key = Convert.ToBase64String(Guid.NewGuid().ToByteArray());
    private readonly int blobPort = Loopback.FreePort();
    private readonly int tablePort = Loopback.FreePort();
    private ChildProcess? process;

    public ChildProcess Process =>
        process ?? throw new InvalidOperationException(NpmTools.Problem ?? "Azurite hasn't been started.");

    public string ConnectionString =>
        $"DefaultEndpointsProtocol=http;AccountName={Account};AccountKey={key};"
        + $"BlobEndpoint=http://127.0.0.1:{blobPort}/{Account};TableEndpoint=http://127.0.0.1:{tablePort}/{Account}";

    /// <summary>Starts the emulator, unless the tests that use it are being skipped.</summary>
    public async Task InitializeAsync()
    {
        if (Requirements.ReasonToSkip(Need.NpmTools) is not null)
        {
            return;
        }

        process = ChildProcess.Start(
            "node",
            [
                NpmTools.PathTo("azurite", "dist", "src", "azurite.js"),
                "--inMemoryPersistence", "--silent", "--skipApiVersionCheck", "--disableTelemetry",
                "--blobPort", $"{blobPort}", "--tablePort", $"{tablePort}", "--queuePort", $"{Loopback.FreePort()}",
            ],
            new Dictionary<string, string> { ["AZURITE_ACCOUNTS"] = $"{Account}:{key}" });
        await process.UntilAsync(() =>
            Task.FromResult(process.Output.Contains("Table service is successfully", StringComparison.Ordinal)));
    }

    public Task DisposeAsync() => process?.DisposeAsync().AsTask() ?? Task.CompletedTask;
}
