using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Sqlite;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Options;
using Orleans.Configuration;
using Orleans.Reminders.AzureStorage;
using Orleans.Runtime.ReminderService;

namespace Lolipop.Storage.Backup;

/// <summary>Everything that a deployment stores, but for the membership of its silos.</summary>
internal sealed record Stores(
    IBlobStore Blobs, IRestorableJournalStore Journals, IGrainStateRecords States, IReminderTable Reminders)
{
    public static Stores Of(SqliteDatabase database) =>
        new(
            new SqliteBlobStore(database),
            new SqliteJournalStore(database),
            new SqliteGrainStateRecords(database),
            new SqliteReminderTable(database, NullLogger.Instance));

    public static async Task<Stores> OfAsync(AzureDeployment deployment, CancellationToken cancellation)
    {
        var reminders = new AzureBasedReminderTable(
            NullLoggerFactory.Instance,
            Options.Create(new ClusterOptions { ClusterId = deployment.Name, ServiceId = deployment.Name }),
            Options.Create(new AzureTableReminderStorageOptions
            {
                TableServiceClient = deployment.Account.Tables,
                TableName = AzureDeployment.ReminderTable,
            }));
        await reminders.StartAsync(cancellation);
        return new(
            new AzureBlobStore(deployment.Data),
            new AzureJournalStore(deployment.Data),
            new AzureGrainStateRecords(deployment.GrainStates),
            reminders);
    }

    /// <summary>Reads and checks a grain's state.</summary>
    public async Task<byte[]?> ReadStateAsync(string name, CancellationToken cancellation) =>
        await States.ReadAsync(name, cancellation) is var state && (state is null || SealedJson.IsIntact(state))
            ? state
            : throw StorageDamagedException.Mismatch(name);

    public async Task<bool> IsEmptyAsync(CancellationToken cancellation) =>
        (await States.ListAsync(cancellation)).Count == 0
        && !await Journals.ListAsync("", cancellation).AnyAsync(cancellation)
        && !await Blobs.ListAsync("", cancellation).AnyAsync(cancellation);

    /// <summary>A range that ends where it begins is the whole ring.</summary>
    public async Task<IList<ReminderEntry>> ReadRemindersAsync(CancellationToken cancellation) =>
        (await Reminders.ReadRows(0, 0, cancellation)).Reminders;
}
