using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;

namespace Lolipop.Storage.AzureStorage;

internal static class AzureSiloExtensions
{
    /// <summary>Keeps blobs, journals and grain state in Azure Blob Storage, and reminders in Azure Table Storage.</summary>
    public static ISiloBuilder UseAzureStorage(this ISiloBuilder silo, AzureDeployment deployment)
    {
        silo.Services
            .AddSingleton<IBlobStore>(new AzureBlobStore(deployment.Data))
            .AddSingleton<IJournalStore>(new AzureJournalStore(deployment.Data));
        return silo
            .Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = deployment.Name)
            .AddAzureBlobGrainStorageAsDefault((AzureBlobStorageOptions options) =>
                (options.BlobServiceClient, options.ContainerName) = (deployment.Account.Blobs, deployment.GrainStates.Name))
            .UseAzureTableReminderService(options =>
                (options.TableServiceClient, options.TableName) = (deployment.Account.Tables, AzureDeployment.ReminderTable));
    }

    /// <summary>Keeps membership in Azure Table Storage, tuned to give up on a silo after about 10 s of silence.</summary>
    public static ISiloBuilder UseAzureClustering(this ISiloBuilder silo, AzureDeployment deployment) => silo
        .UseAzureStorageClustering(options =>
            (options.TableServiceClient, options.TableName) = (deployment.Account.Tables, AzureDeployment.SiloTable))
        .Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = options.MinProbeTimeout = TimeSpan.FromSeconds(2);
            options.MaxProbeTimeout = TimeSpan.FromSeconds(3);
            options.TableRefreshTimeout = TimeSpan.FromSeconds(3);

            // A joining silo waits for every member whose heartbeat is fresh, so this bounds a start after all of them died.
            options.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(3);
        });
}
