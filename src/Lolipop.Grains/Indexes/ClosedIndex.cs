using System.Diagnostics.CodeAnalysis;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Indexes;

/// <summary>
/// Finds a shard's closed episodes by key. It is a log-structured merge tree: the latest few thousand entries are in memory, and
/// the rest in stored runs, which are merged in the background so that there are never many.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "The token source has no timer, so it holds nothing.")]
internal sealed class ClosedIndex(RunStore store)
{
    private const int EntriesPerRun = 4096;
    private const int FewestMerged = 4;

    private readonly Dictionary<EpisodeKey, RecordAddress> _recent = [];
    private readonly List<long> _unused = [];
    private readonly CancellationTokenSource _stop = new();
    private (IndexRun[] Runs, Task<IndexRun> Merged)? _merge;
    private bool _hasListed;

    /// <summary>The runs, oldest first. A change makes a new array.</summary>
    public IndexRun[] Runs { get; private set; } = [];

    public void Read(BinaryReader reader)
    {
        Runs = reader.ReadList(() => IndexRun.Read(reader));
        Array.ForEach(reader.ReadList(() => IndexEntry.Read(reader)), entry => Set(entry.Key, entry.Address));
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(Runs, run => run.Write(writer));
        writer.WriteList(_recent, entry => new IndexEntry(entry.Key, entry.Value).Write(writer));
    }

    public void Set(EpisodeKey key, RecordAddress address) => _recent[key] = address;

    public RecordAddress? FindRecent(EpisodeKey key) => _recent.TryGetValue(key, out var address) ? address : null;

    public async ValueTask<RecordAddress?> FindStoredAsync(EpisodeKey key)
    {
        var runs = Runs;
        for (var i = runs.Length - 1; i >= 0; i--)
        {
            if (await store.FindAsync(runs[i], key) is { } address)
            {
                return address;
            }
        }

        return null;
    }

    /// <summary>Gets ready for a checkpoint: stores the recent entries if there are enough, and takes in a merge.</summary>
    public async Task FlushAsync(long floor)
    {
        if (!_hasListed)
        {
            // An earlier activation may have died with a run half written, or not yet deleted.
            _unused.AddRange((await store.ListAsync()).Except(Runs.Select(run => run.Id)));
            _hasListed = true;
        }

        if (_recent.Count >= EntriesPerRun)
        {
            await StoreRecentAsync();
        }

        if (_merge is ({ } sources, { IsCompleted: true } merged))
        {
            _merge = null;
            if (merged.IsCompletedSuccessfully)
            {
                Replace(sources, [await merged]);
            }
        }

        if (_merge is null && Runs.TakeWhile(run => run.LastPosition < floor).ToArray() is [_, ..] expired)
        {
            Replace(expired, []);
        }
    }

    /// <summary>After a checkpoint: deletes the runs that it no longer names, and begins a merge if one is due.</summary>
    public async Task CompactAsync(long floor)
    {
        while (_unused is [.., var run])
        {
            await store.DeleteAsync(run);
            _unused.RemoveAt(_unused.Count - 1);
        }

        if (_merge is null && !_stop.IsCancellationRequested && DueForMerge() is [_, ..] runs)
        {
            var merged = Task.Run(() => store.MergeAsync(runs, floor, _stop.Token));
            merged.Ignore();
            _merge = (runs, merged);
        }
    }

    /// <summary>Cancels a merge, and completes when it can no longer write.</summary>
    public async Task CloseAsync()
    {
        _stop.Cancel();
        await Task.WhenAny(_merge?.Merged ?? Task.CompletedTask);
        Array.ForEach(Runs, store.Forget);
    }

    private async Task StoreRecentAsync()
    {
        IndexEntry[] entries = [.. _recent.Select(entry => new IndexEntry(entry.Key, entry.Value))];
        var run = await Task.Run(() => store.WriteAsync(entries));
        Runs = [.. Runs, run];
        foreach (var entry in entries.Where(entry => _recent[entry.Key] == entry.Address))
        {
            _recent.Remove(entry.Key);
        }

        _recent.TrimExcess(Math.Max(_recent.Count, 2 * EntriesPerRun));
    }

    /// <summary>The most of the newest runs whose oldest is at most a third of them, so each merge triples a run.</summary>
    private IndexRun[] DueForMerge() => Enumerable.Range(0, Math.Max(0, Runs.Length - FewestMerged + 1))
        .Select(first => Runs[first..])
        .FirstOrDefault(runs => 3 * runs[0].Count <= runs.Sum(run => run.Count), []);

    private void Replace(IndexRun[] old, IndexRun[] replacement)
    {
        var first = Array.IndexOf(Runs, old[0]);
        Runs = [.. Runs[..first], .. replacement, .. Runs[(first + old.Length)..]];
        _unused.AddRange(old.Select(run => run.Id));
        Array.ForEach(old, store.Forget);
    }
}
