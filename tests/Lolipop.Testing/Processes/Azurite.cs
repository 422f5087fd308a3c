using Lolipop.Testing.Tools;

namespace Lolipop.Testing.Processes;

/// <summary>An Azure Storage emulator on loopback, with an account of its own and its data in memory.</summary>
public sealed class Azurite : IAsyncLifetime
{
    private const string Account = "lolipop";

    private readonly string _key = Convert.ToBase64String(Guid.NewGuid().ToByteArray());
    private readonly int _blobPort = Loopback.FreePort();
    private readonly int _tablePort = Loopback.FreePort();
    private ChildProcess? _process;

    public ChildProcess Process =>
        _process ?? throw new InvalidOperationException(NpmTools.Problem ?? "Azurite hasn't been started.");

    public string ConnectionString =>
        $"DefaultEndpointsProtocol=http;AccountName={Account};AccountKey={_key};"
        + $"BlobEndpoint=http://127.0.0.1:{_blobPort}/{Account};TableEndpoint=http://127.0.0.1:{_tablePort}/{Account}";

    /// <summary>Starts the emulator, unless the tests that use it are being skipped.</summary>
    public async Task InitializeAsync()
    {
        if (Requirements.ReasonToSkip(Need.NpmTools) is not null)
        {
            return;
        }

        _process = ChildProcess.Start(
            "node",
            [
                NpmTools.PathTo("azurite", "dist", "src", "azurite.js"),
                "--inMemoryPersistence", "--silent", "--skipApiVersionCheck", "--disableTelemetry",
                "--blobPort", $"{_blobPort}", "--tablePort", $"{_tablePort}", "--queuePort", $"{Loopback.FreePort()}",
            ],
            new Dictionary<string, string> { ["AZURITE_ACCOUNTS"] = $"{Account}:{_key}" });
        await _process.UntilAsync(() =>
            Task.FromResult(_process.Output.Contains("Table service is successfully", StringComparison.Ordinal)));
    }

    public Task DisposeAsync() => _process?.DisposeAsync().AsTask() ?? Task.CompletedTask;
}
