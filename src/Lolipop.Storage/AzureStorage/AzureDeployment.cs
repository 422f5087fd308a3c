using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Azure.Data.Tables;
using Azure.Storage.Blobs;

namespace Lolipop.Storage.AzureStorage;

/// <summary>One cluster's part of a storage account. Clusters with different ids share nothing.</summary>
internal sealed partial class AzureDeployment
{
    public const string SiloTable = "LolipopSilos";
    public const string ReminderTable = "LolipopReminders";

    private const string FormatKey = "format", Format = "2", RestoringKey = "restoring";
    private const string ProbeFolder = "namespace";

    /// <summary>A silo whose membership row is older than this has stopped or died.</summary>
    private static readonly TimeSpan SignOfLife = TimeSpan.FromSeconds(20);

    public AzureDeployment(AzureAccount account, string clusterId)
    {
        Account = account;
        Name = NameFor(clusterId);
        Data = account.Blobs.GetBlobContainerClient($"lolipop-data-{Name}");
        GrainStates = account.Blobs.GetBlobContainerClient($"lolipop-state-{Name}");
    }

    public AzureAccount Account { get; }

    /// <summary>The cluster id, in a form that containers and table keys allow.</summary>
    public string Name { get; }

    /// <summary>Models, checkpoints and journals.</summary>
    public BlobContainerClient Data { get; }

    public BlobContainerClient GrainStates { get; }

    /// <summary>Creates the containers if they are absent, and refuses an account that can't hold them.</summary>
    public async Task CreateAsync(CancellationToken cancellation)
    {
        var metadata = Metadata(restoring: false);
        await AzureCall.RunAsync(
            () => Data.CreateIfNotExistsAsync(metadata: metadata, cancellationToken: cancellation), cancellation);
        await RequireFlatNamespaceAsync(cancellation);
        await AzureCall.RunAsync(() => GrainStates.CreateIfNotExistsAsync(cancellationToken: cancellation), cancellation);
    }

    /// <summary>Refuses data that is absent, half restored or of a later format.</summary>
    public async Task CheckAsync(CancellationToken cancellation)
    {
        if (await IsRestoringAsync(cancellation))
        {
            throw new SetupException($"A restore into cluster '{Name}' hasn't finished. Wait for it, or run it again.");
        }
    }

    /// <summary>
    /// Marks checked data as this release's, which keeps earlier releases from starting on it. Those that are running wouldn't
    /// notice, so it refuses while there are any.
    /// </summary>
    public async Task UpgradeAsync(TimeProvider time, CancellationToken cancellation)
    {
        if (await IsUpgradedAsync(cancellation))
        {
            return;
        }

        // A silo of this release marks the data before it joins, so with no mark after the count, none was counted.
        var silos = await CountLiveSilosAsync(time, cancellation);
        if (silos > 0 && !await IsUpgradedAsync(cancellation))
        {
            throw new SetupException(
                $"Cluster '{Name}' has running silos of Lolipop 0.1.0 ({silos}), which can't talk to this version or read what "
                + "it writes. Nothing was changed. Stop all of them, and then start this one. A killed one counts for 20 s. "
                + "With Helm, upgrade with --set updateStrategy=Recreate. See \"Upgrades\" in docs/operations.md.");
        }

        await SetRestoringAsync(false, cancellation);
    }

    public async Task<bool> IsRestoringAsync(CancellationToken cancellation) =>
        (await ReadMetadataAsync(cancellation)).ContainsKey(RestoringKey);

    public Task SetRestoringAsync(bool restoring, CancellationToken cancellation) =>
        AzureCall.RunAsync(() => Data.SetMetadataAsync(Metadata(restoring), cancellationToken: cancellation), cancellation);

    /// <summary>Counts the silos that are in the membership table and have lately said that they are alive.</summary>
    public Task<int> CountLiveSilosAsync(TimeProvider time, CancellationToken cancellation) => AzureCall.RunAsync(
        async () =>
        {
            var table = Account.Tables.GetTableClient(SiloTable);
            await table.CreateIfNotExistsAsync(cancellation);
            return await table.QueryAsync<TableEntity>(row => row.PartitionKey == Name, cancellationToken: cancellation)
                .Where(row => row.GetString("Status") is not (null or nameof(SiloStatus.Dead)))
                .CountAsync(row => row.Timestamp > time.GetUtcNow() - SignOfLife, cancellation);
        },
        cancellation);

    private async Task<bool> IsUpgradedAsync(CancellationToken cancellation) =>
        (await ReadMetadataAsync(cancellation))[FormatKey] == Format;

    private async Task<IDictionary<string, string>> ReadMetadataAsync(CancellationToken cancellation)
    {
        var read = () => Data.GetPropertiesAsync(cancellationToken: cancellation);
        var found = await AzureCall.UnlessAsync("ContainerNotFound", read, cancellation)
            ?? throw new SetupException($"The storage account has no cluster '{Name}'. Check --cluster-id.");
        return found.Metadata.TryGetValue(FormatKey, out var format) && format is "1" or Format
            ? found.Metadata
            : throw new SetupException(
                $"'{Data.Name}' has format '{format}', and this version reads up to format {Format}. Upgrade Lolipop.");
    }

    /// <summary>
    /// With a hierarchical namespace, lists hold folders as well as blobs, and a folder can't be deleted until it is empty. This
    /// looks for the first, because asking the account takes a permission that Storage Blob Data Contributor lacks.
    /// </summary>
    private async Task RequireFlatNamespaceAsync(CancellationToken cancellation)
    {
        var probe = Data.GetBlobClient($"{ProbeFolder}/probe");
        await AzureCall.RunAsync(() => probe.UploadAsync(BinaryData.Empty, overwrite: true, cancellation), cancellation);
        if ((await Data.ListAsync(ProbeFolder, cancellation)).Exists(blob => blob.Name != probe.Name))
        {
            throw new SetupException(
                $"The storage account '{Account.Blobs.AccountName}' has a hierarchical namespace (Data Lake Storage), which "
                + "lists and deletes in ways that Lolipop doesn't support. Use a general-purpose v2 account without one.");
        }
    }

    private static Dictionary<string, string> Metadata(bool restoring) =>
        restoring ? new() { [FormatKey] = Format, [RestoringKey] = "true" } : new() { [FormatKey] = Format };

    private static string NameFor(string clusterId) => clusterId.Length <= 48 && PlainName().IsMatch(clusterId)
        ? clusterId
        : string.Concat(clusterId.Where(char.IsAsciiLetterOrDigit).Take(24)).ToLowerInvariant()
            + Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(clusterId)), 0, 8);

    [GeneratedRegex(@"\A[a-z0-9]+(-[a-z0-9]+)*\z")]
    private static partial Regex PlainName();
}
