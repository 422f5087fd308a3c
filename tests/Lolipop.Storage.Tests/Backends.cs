using System.Reflection;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;
using Microsoft.Extensions.Hosting;
using Xunit.Sdk;

namespace Lolipop.Storage.Tests;

public enum StoreKind
{
    Sqlite,
    Azure,

    /// <summary>The Azure stores on the stand-in that the seeded faults run on.</summary>
    Memory,
}

/// <summary>Gives a theory its row for Azure, which is skipped where Azurite can't be had.</summary>
public sealed class OnAzuriteAttribute : DataAttribute
{
    public OnAzuriteAttribute() => Skip = Requirements.ReasonToSkip(Need.NpmTools);

    public override IEnumerable<object[]> GetData(MethodInfo testMethod) => [[StoreKind.Azure]];
}

/// <summary>Gives a theory its row for SQLite.</summary>
public sealed class OnSqliteAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) => [[StoreKind.Sqlite]];
}

/// <summary>Gives a theory its row for the Blob service in memory.</summary>
public sealed class InMemoryAttribute : DataAttribute
{
    public override IEnumerable<object[]> GetData(MethodInfo testMethod) => [[StoreKind.Memory]];
}

[CollectionDefinition(nameof(Backends))]
public sealed class SharedAzurite : ICollectionFixture<Azurite>;

/// <summary>An empty data folder and an empty cluster for each test.</summary>
[Collection(nameof(Backends))]
public abstract class Backends(Azurite azurite) : IDisposable
{
    private SqliteDatabase? _database;

    protected ScratchFolder Scratch { get; } = new();

    protected string Folder => Scratch.PathTo("data");

    protected Azurite Azurite => azurite;

    private protected SqliteDatabase Database => _database ??= SqliteDatabase.OpenFolder(Folder);

    private protected AzureDeployment Deployment => field ??= NewDeployment();

    public void Dispose()
    {
        _database?.Dispose();
        Scratch.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static AzureDeployment DeploymentOn(MemoryBlobService service) =>
        new(AzureAccount.Parse(MemoryBlobService.ConnectionString, _ => null, new StorageLink(service).Carry), "memory");

    private protected AzureDeployment NewDeployment(string? clusterId = null) =>
        new(AzureAccount.Parse(azurite.ConnectionString, _ => null), clusterId ?? Guid.NewGuid().ToString());

    private protected async Task<Stores> OpenAsync(StoreKind kind)
    {
        if (kind == StoreKind.Sqlite)
        {
            return Stores.Of(Database);
        }

        if (kind == StoreKind.Memory)
        {
            var memory = DeploymentOn(new MemoryBlobService());
            await memory.CreateAsync(default);
            return Stores.Of(Database) with
            {
                Blobs = new AzureBlobStore(memory.Data),
                Journals = new AzureJournalStore(memory.Data),
            };
        }

        await Deployment.CreateAsync(default);
        return await Stores.OfAsync(Deployment, default);
    }

    /// <summary>Starts a silo on one of the stores.</summary>
    private protected Task<IHost> StartSiloAsync(StoreKind kind) => new HostBuilder()
        .UseOrleans(silo => _ = kind == StoreKind.Sqlite
            ? silo.UseEmbeddedClustering().UseSqliteStorage(Database)
            : silo.UseEmbeddedClustering().UseAzureStorage(Deployment))
        .StartAsync();
}
