namespace Lolipop.Storage.Backup;

/// <summary>
/// Copies a deployment, which may be running, into empty stores. No snapshot spans blobs, so each thing is copied before what it
/// refers to: a learner's state before its models, and a shard's checkpoint before its index and journal. The copy is then one
/// that a crash could have left. Journal entries keep their positions, and reminders their schedules.
/// </summary>
internal sealed class StoreCopier(Stores source, Stores target, CancellationToken cancellation)
{
    private const int MostTries = 100;

    private readonly ParallelOptions _parallel = new() { MaxDegreeOfParallelism = 8, CancellationToken = cancellation };

    /// <summary>Hears of each damaged learner or job, which is then left out. Without it, damage ends the copy.</summary>
    public Action<string>? Skipping { get; init; }

    public async Task CopyAsync()
    {
        // A learner is registered with its tenant and has its reminder before it has a state, so those are read after this list.
        var states = (await source.States.ListAsync(cancellation))
            .ToLookup(name => StoredLayout.LearnerOf(StoredLayout.KeyOfState(name)) is not null);
        await EachAsync(await source.ReadRemindersAsync(cancellation), row => target.Reminders.UpsertRow(row, cancellation));
        await EachAsync(states[false], async name =>
        {
            if (await ReadStateAsync(name) is { } state)
            {
                await target.States.WriteAsync(name, state, cancellation);
            }
        });
        await CopyBlobsAsync("", path => StoredLayout.LearnerOf(path) is null, []);
        await CopyJournalsAsync("", path => StoredLayout.LearnerOf(path) is null);
        await EachAsync(states[true], CopyLearnerOrSkipAsync);
    }

    private async Task CopyLearnerOrSkipAsync(string name)
    {
        var key = StoredLayout.KeyOfState(name);
        try
        {
            await CopyLearnerAsync(name);
        }
        catch (StorageDamagedException) when (Skipping is not null)
        {
            await DeleteCopyAsync($"{key}/");
            Skipping(StoredLayout.Describe(key));
        }
        catch (StorageDamagedException damage)
        {
            throw new StorageDamagedException($"{StoredLayout.Describe(key)}: {damage.Message}");
        }
    }

    private async Task CopyLearnerAsync(string name)
    {
        if (await ReadStateAsync(name) is not { } state || StoredLayout.IncarnationIn(state) is not { } incarnation)
        {
            return;
        }

        // A fit drops the oldest model, so the state that is kept is read between two passes over them.
        var folder = $"{StoredLayout.KeyOfState(name)}/{incarnation}/";
        var copied = new HashSet<string>();
        await CopyBlobsAsync(folder, path => !StoredLayout.IsCheckpoint(path), copied);
        state = await ReadStateAsync(name);
        await CopyBlobsAsync(folder, path => !StoredLayout.IsCheckpoint(path), copied);
        await CopyJournalsAsync(folder, _ => true);
        if (state is not null && await ReadStateAsync(name) is { } now && StoredLayout.IncarnationIn(now) == incarnation)
        {
            await target.States.WriteAsync(name, state, cancellation);
        }
        else
        {
            // It was deleted meanwhile.
            await DeleteCopyAsync(folder);
        }
    }

    private async Task DeleteCopyAsync(string prefix)
    {
        await target.Journals.DeleteAsync(prefix, cancellation);
        await target.Blobs.DeleteAsync(prefix, cancellation);
    }

    private async Task CopyJournalsAsync(string prefix, Func<string, bool> wanted) => await EachAsync(
        await source.Journals.ListAsync(prefix, cancellation).Where(wanted).ToListAsync(cancellation),
        journal => RepeatAsync(journal, () => TryCopyShardAsync(journal)));

    /// <summary>
    /// The first entry goes first, so that the checkpoint can't be older than it. Returns false if retention overtook the copy.
    /// </summary>
    private async Task<bool> TryCopyShardAsync(string journal)
    {
        if (await source.Journals.ReadAsync(journal, 0, cancellation).Take(1).ToListAsync(cancellation) is not [var first])
        {
            return true;
        }

        var end = await target.Journals.BeginAtAsync(journal, first.Position, first.Bytes, cancellation);
        if (StoredLayout.CheckpointsOf(journal) is { } checkpoints)
        {
            var copied = new HashSet<string>();
            await RepeatAsync(checkpoints, () => CopyBlobsAsync(checkpoints, _ => true, copied));
        }

        var isWhole = true;
        await target.Journals.AppendAllAsync(journal, end, ReadUntilGapAsync(), cancellation);
        if (!isWhole)
        {
            await target.Journals.DeleteOneAsync(journal, cancellation);
        }

        return isWhole;

        async IAsyncEnumerable<ReadOnlyMemory<byte>> ReadUntilGapAsync()
        {
            await foreach (var entry in source.Journals.ReadAsync(journal, end, cancellation))
            {
                if (entry.Position != end)
                {
                    isWhole = false;
                    yield break;
                }

                end = entry.End;
                yield return entry.Bytes;
            }
        }
    }

    /// <summary>Copies the blobs that aren't yet copied. Returns false if one was deleted before its turn.</summary>
    private async Task<bool> CopyBlobsAsync(string prefix, Func<string, bool> wanted, HashSet<string> copied)
    {
        var isWhole = true;
        var paths = await source.Blobs.ListAsync(prefix, cancellation).Where(wanted).ToListAsync(cancellation);
        await EachAsync([.. paths.Where(copied.Add)], async (string path) =>
        {
            if (await source.Blobs.ReadAsync(path, cancellation) is { } value)
            {
                await target.Blobs.WriteAsync(path, value, cancellation);
            }
            else
            {
                isWhole = false;
            }
        });
        return isWhole;
    }

    private Task<byte[]?> ReadStateAsync(string name) => source.ReadStateAsync(name, cancellation);

    private Task EachAsync<T>(IEnumerable<T> items, Func<T, Task> copy) =>
        Parallel.ForEachAsync(items, _parallel, async (item, _) => await copy(item));

    private static async Task RepeatAsync(string path, Func<Task<bool>> tryCopy)
    {
        for (var tries = 1; !await tryCopy(); tries++)
        {
            if (tries == MostTries)
            {
                throw new SetupException($"'{path}' changes faster than it can be copied. Back up from nearer the account.");
            }
        }
    }
}
