using System.Globalization;
using System.Security.Cryptography;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Ids;
using Lolipop.Storage;

namespace Lolipop.Grains.Indexes;

/// <summary>Reads and writes one shard's index runs, a page at a time. Any thread may call it.</summary>
internal sealed class RunStore(IBlobStore blobs, IndexCache cache, string folder)
{
    private const byte Format = 2;
    private const string What = "index page";

    /// <summary>Where a run says that an episode is, if it does. A key that it lacks nearly never costs a read.</summary>
    public async ValueTask<RecordAddress?> FindAsync(IndexRun run, EpisodeKey key)
    {
        var page = run.PageOf(key);
        var filter = cache.Filters.Find(FilterKey(run, page)) ?? (await CacheFilterAsync(run, page))!;
        if (filter.MayHold(page, key))
        {
            foreach (var entry in cache.Pages.Find((run.Id, page)) ?? (await CachePageAsync(run, page))!)
            {
                if (entry.Key == key)
                {
                    return entry.Address;
                }
            }
        }

        return null;
    }

    public async Task<IndexRun> WriteAsync(IndexEntry[] entries)
    {
        var run = NewRun(entries.Length);
        var pages = entries.ToLookup(entry => run.PageOf(entry.Key));
        return await WriteAsync(run, page => Task.FromResult(pages[page]), CancellationToken.None);
    }

    /// <summary>Makes one run of several, oldest first, without what lies before the floor or has a later entry.</summary>
    public Task<IndexRun> MergeAsync(IndexRun[] runs, long floor, CancellationToken cancellation)
    {
        var merged = NewRun(runs.Sum(run => run.Count));
        var unwritten = Array.ConvertAll(runs, _ => new Queue<IndexEntry>());
        var nextPages = new int[runs.Length];
        return WriteAsync(merged, TakePageAsync, cancellation);

        async Task<IEnumerable<IndexEntry>> TakePageAsync(int page)
        {
            var latest = new Dictionary<EpisodeKey, IndexEntry>(2 * IndexRun.EntriesPerPage);
            foreach (var (i, queue) in unwritten.Index())
            {
                while (true)
                {
                    while (queue.TryPeek(out var entry) && merged.PageOf(entry.Key) <= page)
                    {
                        latest[entry.Key] = queue.Dequeue();
                    }

                    if (queue.Count > 0 || nextPages[i] == runs[i].Pages)
                    {
                        break;
                    }

                    Array.ForEach(await ReadPageAsync(runs[i], nextPages[i]++), queue.Enqueue);
                }
            }

            return latest.Values.Where(entry => entry.Address.Position >= floor);
        }
    }

    /// <summary>The ids of the runs that have anything stored, whole or not.</summary>
    public async Task<long[]> ListAsync() => await blobs.ListAsync(folder)
        .Select(path => long.Parse(path.AsSpan(folder.Length, 16), NumberStyles.HexNumber, CultureInfo.InvariantCulture))
        .Distinct().ToArrayAsync();

    public Task DeleteAsync(long run) => blobs.DeleteAsync($"{folder}{run:x16}/");

    /// <summary>Frees the memory of a run's filters and pages.</summary>
    public void Forget(IndexRun run)
    {
        for (var page = 0; page < run.Pages; page++)
        {
            cache.Filters.Forget((run.Id, page));
            cache.Pages.Forget((run.Id, page));
        }
    }

    private static (long Run, int Page) FilterKey(IndexRun run, int page) => (run.Id, page - (page % KeyFilter.MostPages));

    private static IndexRun NewRun(long mostEntries) =>
        new(BitConverter.ToInt64(RandomNumberGenerator.GetBytes(8)), 0, 1 + (int)(mostEntries / IndexRun.EntriesPerPage), 0);

    private async Task<IndexRun> WriteAsync(
        IndexRun run, Func<int, Task<IEnumerable<IndexEntry>>> entriesOf, CancellationToken cancellation)
    {
        foreach (var pages in Enumerable.Range(0, run.Pages).Chunk(KeyFilter.MostPages))
        {
            var filter = new KeyFilter(pages.Length);
            var values = new List<(string Path, byte[] Bytes)>();
            foreach (var page in pages)
            {
                cancellation.ThrowIfCancellationRequested();
                var entries = (await entriesOf(page)).OrderBy(entry => entry.Key.Low).ToList();
                entries.ForEach(entry => filter.Add(page, entry.Key));
                values.Add((PagePath(run, page), ToBytes(entries)));
                var last = entries.Aggregate(run.LastPosition, (most, entry) => Math.Max(most, entry.Address.Position));
                run = run with { Count = run.Count + entries.Count, LastPosition = last };
            }

            values.Add((FilterPath(run, pages[0]), filter.ToBytes()));
            await Task.WhenAll(values.Select(value => blobs.WriteAsync(value.Path, value.Bytes, CancellationToken.None)));
            cache.Filters.Add(FilterKey(run, pages[0]), filter);
        }

        return run;
    }

    private static byte[] ToBytes(List<IndexEntry> entries) => BinaryFormat.Encode(writer =>
    {
        writer.Write(Format);
        writer.WriteList(entries, entry => entry.Write(writer));
    });

    private Task<KeyFilter?> CacheFilterAsync(IndexRun run, int page) =>
        cache.Filters.ReadAsync(FilterKey(run, page), async () => KeyFilter.FromBytes(await ReadAsync(FilterPath(run, page))));

    private Task<IndexEntry[]?> CachePageAsync(IndexRun run, int page) =>
        cache.Pages.ReadAsync((run.Id, page), async () => await ReadPageAsync(run, page));

    private async Task<IndexEntry[]> ReadPageAsync(IndexRun run, int page) =>
        BinaryFormat.Decode(await ReadAsync(PagePath(run, page)), What, reader =>
        {
            reader.ExpectVersion(Format, What);
            return reader.ReadList(() => IndexEntry.Read(reader));
        });

    private async Task<byte[]> ReadAsync(string path) =>
        await blobs.ReadAsync(path) ?? throw StorageDamagedException.Incomplete(path);

    private string PagePath(IndexRun run, int page) => $"{folder}{run.Id:x16}/page-{page:x8}";

    private string FilterPath(IndexRun run, int page) => $"{folder}{run.Id:x16}/filter-{page / KeyFilter.MostPages:x8}";
}
