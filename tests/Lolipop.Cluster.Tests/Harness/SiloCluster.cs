using System.Collections.Immutable;
using Azure.Data.Tables;
using Lolipop.Storage.AzureStorage;
using Lolipop.Testing.Processes;

namespace Lolipop.Cluster.Tests.Harness;

/// <summary>Real silo processes under a fresh cluster id, on an Azurite of their own.</summary>
public sealed class SiloCluster : IAsyncDisposable
{
    public string Id { get; } = Guid.NewGuid().ToString("N");

    public Azurite Azurite { get; } = new();

    /// <summary>The silos that clients know of, some of which may be down.</summary>
    public ImmutableList<ServerProcess> Silos { get; private set; } = [];

    internal AzureDeployment Deployment => field ??= new(AzureAccount.Parse(Azurite.ConnectionString, _ => null), Id);

    /// <summary>
    /// Starts a silo as a supervisor would: again if it exits, as it does when a busy Azurite is slow to answer.
    /// </summary>
    public static async Task SuperviseAsync(ServerProcess silo)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                await silo.StartAsync();
                return;
            }
            catch (InvalidOperationException) when (attempt < 3)
            {
                await Task.Delay(TimeSpan.FromSeconds(1));
            }
        }
    }

    public async Task StartAsync(int silos, string? tool = null)
    {
        await Azurite.InitializeAsync();
        await JoinAsync(silos, tool);
    }

    public Task JoinAsync(int count, string? tool = null)
    {
        var joining = Enumerable.Range(0, count).Select(_ => ServerProcess.Silo(Azurite.ConnectionString, Id)).ToList();
        joining.ForEach(silo => silo.Tool = tool);
        Silos = Silos.AddRange(joining);
        return Task.WhenAll(joining.Select(SuperviseAsync));
    }

    public async Task LeaveAsync(ServerProcess silo)
    {
        await silo.StopAsync();
        Silos = Silos.Remove(silo);
        await silo.DisposeAsync();
    }

    /// <summary>Runs a command of the tool on this cluster's storage.</summary>
    public ChildProcess Run(params string[] arguments) => ChildProcess.StartLolipop(
        [.. arguments, "--storage", "azure", "--cluster-id", Id],
        new Dictionary<string, string> { [AzureAccount.Setting] = Azurite.ConnectionString });

    /// <summary>How many silos the membership table calls active, whether or not they really are.</summary>
    public async Task<int> CountActiveAsync() => await Deployment.Account.Tables.GetTableClient(AzureDeployment.SiloTable)
        .QueryAsync<TableEntity>($"PartitionKey eq '{Id}' and Status eq 'Active'").CountAsync();

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(Silos.Select(silo => silo.DisposeAsync().AsTask()));
        await Azurite.DisposeAsync();
    }
}
