using Azure.Core;
using Azure.Core.Pipeline;
using Azure.Storage.Blobs;
using Lolipop.Storage.AzureStorage;
using Lolipop.Testing.Faults;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Storage.Tests.AzureStorage;

public sealed class AzureDeploymentTests(Azurite azurite) : Backends(azurite)
{
    [FactNeeding(Need.NpmTools)]
    public async Task Clusters_with_different_ids_share_nothing_whatever_the_ids()
    {
        foreach (var id in new[] { "prod", "Prod", "prod_", "p--d", "🍭", new string('x', 100) })
        {
            var deployment = NewDeployment(id);
            await deployment.CreateAsync(default);
            Assert.True(await new AzureBlobStore(deployment.Data).TryCreateAsync("acme/model", new byte[1]));
        }
    }

    [FactNeeding(Need.NpmTools)]
    public async Task A_later_format_is_refused()
    {
        await Deployment.CreateAsync(default);
        await Deployment.Data.SetMetadataAsync(new Dictionary<string, string> { ["format"] = "3" });

        Assert.Contains("format '3'", (await Assert.ThrowsAsync<SetupException>(() => Deployment.CheckAsync(default))).Message);
    }

    [FactNeeding(Need.NpmTools)]
    public async Task A_write_whose_reply_is_lost_succeeds_once()
    {
        await Deployment.CreateAsync(default);
        var options = new BlobClientOptions { Retry = { Delay = TimeSpan.Zero } };
        options.AddPolicy(new LoseFirstReply(), HttpPipelinePosition.PerRetry);
        var container = new BlobContainerClient(Azurite.ConnectionString, Deployment.Data.Name, options);
        var journals = new AzureJournalStore(container);

        Assert.Equal(await journals.FillAsync("acme/j", 0, 5, 5), await journals.DigestAsync("acme/j", 0));
        Assert.True(await new AzureBlobStore(container).TryCreateAsync("acme/b", new byte[1]));
    }

    [FactNeeding(Need.NpmTools)]
    public async Task A_missing_container_is_a_failure_and_not_an_empty_store()
    {
        await Assert.ThrowsAsync<StorageUnavailableException>(() => new AzureBlobStore(Deployment.Data).ReadAsync("acme/b"));
        await Assert.ThrowsAsync<StorageUnavailableException>(() =>
            new AzureJournalStore(Deployment.Data).DigestAsync("acme/j", 0));
        await Assert.ThrowsAsync<StorageUnavailableException>(() =>
            new AzureJournalStore(Deployment.Data).FillAsync("acme/j", 0, 1));
    }

    [Fact]
    public async Task An_account_with_a_hierarchical_namespace_is_refused()
    {
        using var account = new MemoryBlobService { ListsFolders = true };

        var refusal = await Assert.ThrowsAsync<SetupException>(() => DeploymentOn(account).CreateAsync(default));

        Assert.Contains("'memory' has a hierarchical namespace", refusal.Message);
    }

    [Fact]
    public async Task A_patient_client_soon_gives_up_on_an_account_that_has_never_answered()
    {
        var tries = 0;
        using var link = new StorageLink(new MemoryBlobService()) { Rule = _ => throw new IOException($"Try {++tries} failed.") };
        var account = AzureAccount.Parse(MemoryBlobService.ConnectionString, _ => null, options =>
        {
            AzureAccount.BePatient(options);
            link.Carry(options);
        });

        await Assert.ThrowsAsync<StorageUnavailableException>(() => new AzureDeployment(account, "a").CheckAsync(default));

        Assert.Equal(3, tries);
    }

    private sealed class LoseFirstReply : HttpPipelineSynchronousPolicy
    {
        public override void OnReceivedResponse(HttpMessage message)
        {
            if (message.Request.Method == RequestMethod.Put && message.ProcessingContext.RetryNumber == 0)
            {
                throw new IOException("The reply was lost.");
            }
        }
    }
}
