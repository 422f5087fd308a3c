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

    /// <summary>Creates the containers if they are absent.</summary>
    public Task CreateAsync(CancellationToken cancellation) => AzureCall.RunAsync(
        async () =>
        {
            await Data.CreateIfNotExistsAsync(metadata: Metadata(restoring: false), cancellationToken: cancellation);
            return await GrainStates.CreateIfNotExistsAsync(cancellationToken: cancellation);
        },
        cancellation);

    /// <summary>Refuses data that is absent, half restored or of a later format.</summary>
    public async Task CheckAsync(CancellationToken cancellation)
    {
        if (await IsRestoringAsync(cancellation))
        {
            throw new SetupException($"A restore into cluster '{Name}' hasn't finished. Wait for it, or run it again.");
        }
    }

    /// <summary>Marks checked data as this release's, which keeps earlier releases away from what it will write.</summary>
    public Task UpgradeAsync(CancellationToken cancellation) => SetRestoringAsync(false, cancellation);

    public async Task<bool> IsRestoringAsync(CancellationToken cancellation)
    {
        var read = () => Data.GetPropertiesAsync(cancellationToken: cancellation);
        var found = await AzureCall.UnlessAsync("ContainerNotFound", read, cancellation)
            ?? throw new SetupException($"The storage account has no cluster '{Name}'. Check --cluster-id.");
        return found.Metadata.TryGetValue(FormatKey, out var format) && format is "1" or Format
            ? found.Metadata.ContainsKey(RestoringKey)
            : throw new SetupException(
                $"'{Data.Name}' has format '{format}', and this version reads up to format {Format}. Upgrade Lolipop.");
    }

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

    private static Dictionary<string, string> Metadata(bool restoring) =>
        restoring ? new() { [FormatKey] = Format, [RestoringKey] = "true" } : new() { [FormatKey] = Format };

    private static string NameFor(string clusterId) => clusterId.Length <= 48 && PlainName().IsMatch(clusterId)
        ? clusterId
        : string.Concat(clusterId.Where(char.IsAsciiLetterOrDigit).Take(24)).ToLowerInvariant()
            + Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(clusterId)), 0, 8);

    [GeneratedRegex(@"\A[a-z0-9]+(-[a-z0-9]+)*\z")]
    private static partial Regex PlainName();
}
