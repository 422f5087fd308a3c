using System.Globalization;
using System.Runtime.CompilerServices;
using Azure.Storage.Blobs;

namespace Lolipop.Storage.AzureStorage;

/// <summary>
/// A journal is a row of append blobs named <c>journals/PATH.SEGMENT</c>. A <see cref="JournalPosition"/> names the blob and the
/// offset in it, so an append is one request, and Azure's append-position condition is the fence.
/// </summary>
internal sealed class AzureJournalStore(BlobContainerClient container) : IRestorableJournalStore
{
    private const string Folder = "journals/";

    /// <summary>Reading one entry fetches this much at first, which nearly always holds all of it.</summary>
    private const int FirstReadBytes = 64 << 10;

    public async Task<long> AppendAsync(
        string journal, long end, ReadOnlyMemory<byte> entry, CancellationToken cancellation = default)
    {
        var next = JournalPosition.After(end, entry.Span);
        await AppendBlockAsync(journal, end, EntryHeader.Frame(journal, end, entry.Span), cancellation);
        return next;
    }

    public async Task AppendAllAsync(
        string journal, long end, IAsyncEnumerable<ReadOnlyMemory<byte>> entries, CancellationToken cancellation)
    {
        using var block = new MemoryStream();
        var start = end;
        await foreach (var entry in entries)
        {
            if (block.Length + entry.Length > IJournalStore.MaxEntryBytes || JournalPosition.Of(end).Offset == 0)
            {
                await FlushAsync();
            }

            block.Write(EntryHeader.Frame(journal, end, entry.Span));
            end = JournalPosition.After(end, entry.Span);
        }

        await FlushAsync();

        async Task FlushAsync()
        {
            if (block.Length > 0)
            {
                await AppendBlockAsync(journal, start, block.ToArray(), cancellation);
                block.SetLength(0);
                start = end;
            }
        }
    }

    public async Task<long> BeginAtAsync(
        string journal, long position, ReadOnlyMemory<byte> entry, CancellationToken cancellation)
    {
        if ((await SegmentsAsync(journal, cancellation)).Count > 0)
        {
            throw StaleWriterException.At(journal, position);
        }

        // Zeros stand in for the trimmed entries, so that the kept ones are at their old offsets.
        var at = JournalPosition.Of(position);
        var segment = Segment(journal, at.Segment, cancellation);
        await segment.CreateAsync();
        for (var padded = 0; padded < at.Offset; padded += IJournalStore.MaxEntryBytes)
        {
            await segment.AppendAsync(padded, new byte[Math.Min(at.Offset - padded, IJournalStore.MaxEntryBytes)]);
        }

        return await AppendAsync(journal, position, entry, cancellation);
    }

    public IAsyncEnumerable<JournalEntry> ReadAsync(string journal, long from, CancellationToken cancellation = default) =>
        ReadAsync(journal, from, long.MaxValue, cancellation);

    public async IAsyncEnumerable<JournalEntry> ReadAsync(
        string journal, long from, long end, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        var isFirst = true;
        var last = JournalPosition.Of(end);
        for (JournalPosition? next = JournalPosition.Of(from); next is { } at && at.Value < end;)
        {
            var segment = Segment(journal, at.Segment, cancellation);
            var length = await segment.LengthAsync();
            if (length <= at.Offset)
            {
                yield break;
            }

            length = at.Segment == last.Segment && length > last.Offset ? last.Offset : length;
            var bytes = length is null ? default : await segment.ReadAsync(at.Offset, length.Value - at.Offset);
            next = bytes.IsEmpty ? await SkipTrimmedAsync(journal, at.Segment, cancellation) : null;
            if (isFirst && bytes.Span is [0, ..])
            {
                next = await SkipPaddingAsync(journal, at, cancellation);
                continue;
            }

            foreach (var entry in Parse(journal, at.Value, bytes))
            {
                isFirst = false;
                var after = JournalPosition.Of(entry.End);
                next = after.Segment > at.Segment ? after : null;
                yield return entry;
            }
        }
    }

    public async Task<bool> EndsAtAsync(string journal, long end)
    {
        var at = JournalPosition.Of(end);
        var length = await Segment(journal, at.Segment, default).LengthAsync() ?? 0;
        return length == at.Offset && (length > 0 || await IsNextSegmentAsync(journal, at.Segment, default));
    }

    public async Task<JournalEntry?> ReadOneAsync(string journal, long position, CancellationToken cancellation = default)
    {
        var at = JournalPosition.Of(position);
        var segment = Segment(journal, at.Segment, cancellation);
        var bytes = await segment.ReadAsync(at.Offset, FirstReadBytes);
        if (bytes.Span is [0, ..])
        {
            await SkipPaddingAsync(journal, at, cancellation);
            return null;
        }

        var length = EntryHeader.Bytes + (bytes.Length < EntryHeader.Bytes ? 0 : EntryHeader.Read(bytes.Span, at.Segment).Length);
        bytes = bytes.IsEmpty || length <= bytes.Length ? bytes : await segment.ReadAsync(at.Offset, length);
        return bytes.IsEmpty ? null : EntryHeader.Unframe(journal, position, bytes);
    }

    public async Task RedactAsync(string journal, IReadOnlyList<long> positions, Action<long, byte[]> redact)
    {
        foreach (var inSegment in positions.GroupBy(position => JournalPosition.Of(position).Segment))
        {
            await Segment(journal, inSegment.Key, default).RedactAsync(segment =>
            {
                foreach (var position in inSegment)
                {
                    var frame = segment.AsMemory(JournalPosition.Of(position).Offset);
                    var entry = EntryHeader.Unframe(journal, position, frame).Bytes.ToArray();
                    redact(position, entry);
                    EntryHeader.Frame(journal, position, entry).CopyTo(frame);
                }
            });
        }
    }

    public async Task TrimAsync(string journal, long position, CancellationToken cancellation = default)
    {
        // Oldest first, and never the last that has entries, because IsNextSegmentAsync counts on both.
        var segments = await SegmentsAsync(journal, cancellation);
        foreach (var segment in segments.SkipLast(1).Where(segment => segment < JournalPosition.Of(position).Segment))
        {
            await Segment(journal, segment, cancellation).DeleteAsync();
        }
    }

    public async IAsyncEnumerable<string> ListAsync(
        string prefix, [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        var segments = await ListSegmentsAsync(Folder + BlobName.Escape(prefix), cancellation);
        foreach (var journal in segments.Select(segment => segment.Journal).Distinct().Order(StringComparer.Ordinal))
        {
            yield return journal;
        }
    }

    public Task DeleteAsync(string prefix, CancellationToken cancellation = default) =>
        container.DeleteAllAsync(Folder + BlobName.Escape(prefix), cancellation);

    public Task DeleteOneAsync(string journal, CancellationToken cancellation) =>
        container.DeleteAllAsync(PrefixOf(journal), cancellation);

    /// <summary>The entries in a segment's bytes from a position on.</summary>
    private static IEnumerable<JournalEntry> Parse(string journal, long position, ReadOnlyMemory<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            var entry = EntryHeader.Unframe(journal, position, bytes);
            yield return entry;
            position = entry.End;
            bytes = bytes[(EntryHeader.Bytes + entry.Bytes.Length)..];
        }
    }

    private static string PrefixOf(string journal) => $"{Folder}{BlobName.Escape(journal)}.";

    private static string Name(string journal, long segment) => $"{PrefixOf(journal)}{segment:D8}";

    private JournalSegment Segment(string journal, long segment, CancellationToken cancellation) =>
        new(container, Name(journal, segment), cancellation);

    /// <summary>Appends framed entries of one segment, whole or not at all.</summary>
    private async Task AppendBlockAsync(string journal, long end, byte[] block, CancellationToken cancellation)
    {
        var at = JournalPosition.Of(end);
        var segment = Segment(journal, at.Segment, cancellation);
        var result = await segment.AppendAsync(at.Offset, block);
        if (result == AppendResult.NoSegment && at.Offset == 0 && await IsNextSegmentAsync(journal, at.Segment, cancellation))
        {
            await segment.CreateAsync();
            result = await segment.AppendAsync(0, block);
        }

        // When a reply is lost the client tries again, and is fenced by the entry that its own first try wrote.
        if (result != AppendResult.Appended
            && !(await segment.ReadAsync(at.Offset, EntryHeader.Bytes)).Span.SequenceEqual(block.AsSpan(0, EntryHeader.Bytes)))
        {
            throw StaleWriterException.At(journal, end);
        }
    }

    /// <summary>
    /// Whether a missing segment is the next to be made, and not one that was trimmed or deleted under a stale writer.
    /// </summary>
    private async Task<bool> IsNextSegmentAsync(string journal, long segment, CancellationToken cancellation) => segment == 0
        ? (await SegmentsAsync(journal, cancellation)).Count == 0
        : await Segment(journal, segment - 1, cancellation).LengthAsync() is not null;

    /// <summary>
    /// The first entry of a restored journal, given a position among the zeros before it. Any other zeros at the start of an
    /// entry are damage.
    /// </summary>
    private async Task<JournalPosition> SkipPaddingAsync(string journal, JournalPosition at, CancellationToken cancellation)
    {
        var segment = Segment(journal, at.Segment, cancellation);
        var bytes = await segment.ReadAsync(0, JournalPosition.SegmentBytes + EntryHeader.Bytes);
        var zeros = bytes.Span.IndexOfAnyExcept((byte)0);
        return zeros > at.Offset
            && bytes.Length - zeros >= EntryHeader.Bytes
            && JournalPosition.Of(EntryHeader.Read(bytes.Span[zeros..], at.Segment).Position) is var first
            && (first.Segment, first.Offset) == (at.Segment, zeros)
                ? first
                : throw StorageDamagedException.Mismatch(journal);
    }

    /// <summary>The start of the first segment after a missing one, or null when the journal ends there.</summary>
    private async Task<JournalPosition?> SkipTrimmedAsync(string journal, long missing, CancellationToken cancellation) =>
        (await SegmentsAsync(journal, cancellation)).FindAll(segment => segment >= missing) is [var first, ..]
            ? new(first, 0, 0)
            : null;

    private async Task<List<long>> SegmentsAsync(string journal, CancellationToken cancellation) =>
        [.. (await ListSegmentsAsync(PrefixOf(journal), cancellation)).Select(segment => segment.Number).Distinct()];

    /// <summary>Leaves out an empty segment, whose writer died between creating it and appending to it.</summary>
    private async Task<IEnumerable<(string Journal, long Number)>> ListSegmentsAsync(
        string prefix, CancellationToken cancellation) =>
        from blob in await container.ListAsync(prefix, cancellation)
        where blob.Properties.ContentLength > 0
        let parts = blob.Name[Folder.Length..].Split('.')
        select (BlobName.Unescape(parts[0]), long.Parse(parts[1], CultureInfo.InvariantCulture));
}
