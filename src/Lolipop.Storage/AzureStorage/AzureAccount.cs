using Azure.Core;
using Azure.Data.Tables;
using Azure.Identity;
using Azure.Storage.Blobs;

namespace Lolipop.Storage.AzureStorage;

/// <summary>Clients for one storage account. Making them sends nothing.</summary>
internal sealed record AzureAccount(BlobServiceClient Blobs, TableServiceClient Tables)
{
    public const string Setting = "LOLIPOP_AZURE_STORAGE";

    /// <summary>Reads a connection string, or an account's blob URL to be used with the pod's workload identity.</summary>
    /// <param name="setting">The value of <see cref="Setting"/>. It may hold a key, so no message repeats it.</param>
    /// <param name="variable">Reads the environment variables that name the workload identity.</param>
    /// <param name="configure">Changes each client's options.</param>
    public static AzureAccount Parse(string? setting, Func<string, string?> variable, Action<ClientOptions>? configure = null)
    {
        const string Expected = "Set it to a connection string, such as UseDevelopmentStorage=true, or to the account's URL.";
        if (string.IsNullOrWhiteSpace(setting))
        {
            throw new SetupException($"{Setting} is not set. {Expected}");
        }

        var blobOptions = FailFast(new BlobClientOptions());
        var tableOptions = FailFast(new TableClientOptions());
        configure?.Invoke(blobOptions);
        configure?.Invoke(tableOptions);
        if (setting.StartsWith("http", StringComparison.OrdinalIgnoreCase))
        {
            var (blobs, tables) = Endpoints(setting);
            var identity = WorkloadIdentity(variable);
            return new(new(blobs, identity, blobOptions), new(tables, identity, tableOptions));
        }

        try
        {
            return new(new(setting, blobOptions), new(setting, tableOptions));
        }
        catch (Exception error) when (error is FormatException or ArgumentException or InvalidOperationException)
        {
            throw new SetupException($"{Setting} isn't a connection string for blobs and tables. {Expected}");
        }
    }

    /// <summary>Sets a client up for a backup, a restore or a check, which should wait and not start over.</summary>
    public static void BePatient(ClientOptions options)
    {
        options.RetryPolicy = new PatientRetryPolicy();
        options.Retry.NetworkTimeout = TimeSpan.FromSeconds(30);
    }

    /// <summary>A caller is waiting, and retries by itself, so a quick 503 serves it better than minutes of back-off.</summary>
    private static T FailFast<T>(T options)
        where T : ClientOptions
    {
        options.Retry.MaxRetries = 2;
        options.Retry.Delay = TimeSpan.FromMilliseconds(100);
        options.Retry.MaxDelay = TimeSpan.FromSeconds(1);
        options.Retry.NetworkTimeout = TimeSpan.FromSeconds(5);
        return options;
    }

    private static (Uri Blobs, Uri Tables) Endpoints(string setting) =>
        Uri.TryCreate(setting, UriKind.Absolute, out var url)
        && url is { Scheme: "https", PathAndQuery: "/" }
        && url.Host.Split('.', 3) is [var account, "blob", var cloud]
            ? (url, new UriBuilder(url) { Host = $"{account}.table.{cloud}" }.Uri)
            : throw new SetupException($"{Setting} is a URL, but not of the form https://ACCOUNT.blob.core.windows.net.");

    private static WorkloadIdentityCredential WorkloadIdentity(Func<string, string?> variable)
    {
        return new(new WorkloadIdentityCredentialOptions
        {
            TenantId = Required("AZURE_TENANT_ID"),
            ClientId = Required("AZURE_CLIENT_ID"),
            TokenFilePath = Required("AZURE_FEDERATED_TOKEN_FILE"),
        });

        string Required(string name) => variable(name) is { Length: > 0 } value
            ? value
            : throw new SetupException(
                $"{Setting} is a URL, which needs workload identity, but {name} is not set. "
                + "Give the pod a workload identity, or use a connection string.");
    }
}
