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
    private const int ParallelCopies = 16;

    public static Stores Of(SqliteDatabase database) =>
        new(
            new SqliteBlobStore(database),
            new SqliteJournalStore(database),
            new SqliteGrainStateRecords(database),
            new SqliteReminderTable(database));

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

    /// <summary>
    /// Copies everything into empty stores. Journal entries keep their positions, and reminders their schedules.
    /// </summary>
    public async Task CopyToAsync(Stores target, CancellationToken cancellation)
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = ParallelCopies, CancellationToken = cancellation };
        await Parallel.ForEachAsync(
            Journals.ListAsync("", cancellation), options, (path, token) => CopyJournalAsync(path, target, token));
        await Parallel.ForEachAsync(Blobs.ListAsync("", cancellation), options, async (path, token) =>
            await target.Blobs.WriteAsync(path, await Blobs.ReadAsync(path, token) ?? throw Vanished(path), token));
        await Parallel.ForEachAsync(await States.ListAsync(cancellation), options, async (name, token) =>
            await target.States.WriteAsync(name, await States.ReadAsync(name, token) ?? throw Vanished(name), token));
        await Parallel.ForEachAsync(await ReadRemindersAsync(cancellation), options, async (reminder, token) =>
            await target.Reminders.UpsertRow(reminder, token));
    }

    public async Task<bool> IsEmptyAsync(CancellationToken cancellation) =>
        (await States.ListAsync(cancellation)).Count == 0
        && !await Journals.ListAsync("", cancellation).AnyAsync(cancellation)
        && !await Blobs.ListAsync("", cancellation).AnyAsync(cancellation);

    /// <summary>A range that ends where it begins is the whole ring.</summary>
    public async Task<IList<ReminderEntry>> ReadRemindersAsync(CancellationToken cancellation) =>
        (await Reminders.ReadRows(0, 0, cancellation)).Reminders;

    private static SetupException Vanished(string name) => new($"'{name}' was deleted during the copy. Stop every silo first.");

    private async ValueTask CopyJournalAsync(string path, Stores target, CancellationToken cancellation)
    {
        long? end = null;
        await foreach (var entry in Journals.ReadAsync(path, 0, cancellation))
        {
            end = end is null
                ? await target.Journals.BeginAtAsync(path, entry.Position, entry.Bytes, cancellation)
                : await target.Journals.AppendAsync(path, entry.Position, entry.Bytes, cancellation);
        }
    }
}
