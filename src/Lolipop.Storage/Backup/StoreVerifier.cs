using System.Collections.Concurrent;
using Lolipop.Storage.Sqlite;
using Microsoft.Extensions.Logging.Abstractions;

namespace Lolipop.Storage.Backup;

/// <summary>Reads everything that a deployment or a backup stores, and says what is damaged. A server may be running.</summary>
internal sealed class StoreVerifier(CancellationToken cancellation)
{
    private readonly ConcurrentBag<string> _damage = [];
    private long _records;

    /// <summary>How many journal entries, blobs and states were read.</summary>
    public long Records => _records;

    /// <summary>A line for each damaged thing.</summary>
    public string[] Damage => [.. _damage.Distinct().Order(StringComparer.Ordinal)];

    /// <summary>Gives the first few findings, and then the advice.</summary>
    public static SetupException Refusal(string what, string[] damage, string advice) =>
        new(string.Join(Environment.NewLine, [$"{what} is damaged:", .. damage.Take(100).Select(line => $"  {line}"), advice]));

    public async Task CheckFileAsync(string file)
    {
        using var database = File.Exists(file)
            ? SqliteDatabase.OpenToRead(file)
            : throw new SetupException($"There is no file '{file}'.");
        await NoteAsync("the database's structure", async () =>
        {
            if (await database.ReadAsync(file, db => db.Scalar("PRAGMA integrity_check(1)"), cancellation) is not "ok")
            {
                throw new StorageDamagedException("It fails SQLite's integrity check.");
            }
        });
        await CheckAsync(Stores.Of(database));
        await NoteAsync("the reminders", async () =>
        {
            foreach (var grain in await new SqliteReminderTable(database, NullLogger.Instance).FindDamagedAsync())
            {
                Note(
                    StoredLayout.Describe(StoredLayout.KeyOfGrain(grain)),
                    "Its reminder is damaged. Nothing is lost: restart the server, and then read its status.");
            }
        });
    }

    public async Task CheckAsync(Stores stores)
    {
        await CheckEachAsync(stores.Journals.ListAsync("", cancellation), path => path, async path =>
            await stores.Journals.ReadAsync(path, 0, cancellation).LongCountAsync(cancellation));
        await CheckEachAsync(stores.Blobs.ListAsync("", cancellation), path => path, async path =>
            await stores.Blobs.ReadAsync(path, cancellation) is null ? 0 : 1);
        await NoteAsync("the list of tenants and learners", async () => await CheckEachAsync(
            (await stores.States.ListAsync(cancellation)).ToAsyncEnumerable(),
            StoredLayout.KeyOfState,
            async name => await stores.ReadStateAsync(name, cancellation) is null ? 0 : 1));
    }

    /// <summary>Throws if anything is damaged.</summary>
    public void RequireSound(string what, string advice)
    {
        if (Damage is [_, ..] damage)
        {
            throw Refusal(what, damage, advice);
        }
    }

    private Task CheckEachAsync(IAsyncEnumerable<string> names, Func<string, string> pathOf, Func<string, Task<long>> read) =>
        NoteAsync("the list of stored paths", () => Parallel.ForEachAsync(
            names,
            new ParallelOptions { MaxDegreeOfParallelism = 8, CancellationToken = cancellation },
            async (name, _) => await NoteAsync(
                StoredLayout.Describe(pathOf(name)), async () => Interlocked.Add(ref _records, await read(name)))));

    private async Task NoteAsync(string owner, Func<Task> check)
    {
        try
        {
            await check();
        }
        catch (StorageDamagedException damage)
        {
            Note(owner, damage.Message);
        }
    }

    private void Note(string owner, string damage) => _damage.Add($"{owner}: {damage}");
}
