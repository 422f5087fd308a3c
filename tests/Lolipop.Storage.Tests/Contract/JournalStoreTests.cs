using Lolipop.Testing.Processes;

namespace Lolipop.Storage.Tests.Contract;

public sealed class JournalStoreTests(Azurite azurite) : Backends(azurite)
{
    private const string Journal = "acme/dunning/0";

    /// <summary>Three of these fill a segment.</summary>
    private const int Large = 3_000_000;

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Entries_come_back_in_order_from_any_position(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;
        Assert.Empty(await journals.ReadAsync(Journal, 0).ToListAsync());

        var written = await journals.FillAsync(Journal, 0, 5, 0, 100_000, 1);

        Assert.Equal(written, await journals.DigestAsync(Journal, 0));
        Assert.Equal(written[2..], await journals.DigestAsync(Journal, written[2].Position));
        Assert.Empty(await journals.DigestAsync(Journal, written[^1].End));
        Assert.Null(await journals.ReadOneAsync(Journal, written[^1].End));
        foreach (var entry in written)
        {
            Assert.Equal(entry, EntryDigest.Of((await journals.ReadOneAsync(Journal, entry.Position))!.Value));
        }
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Positions_are_the_same_in_every_store(StoreKind kind)
    {
        var written = await (await OpenAsync(kind)).Journals.FillAsync(Journal, 0, 4, 10);

        Assert.Equal([0x1_000014, 0x2_00002E], written.Select(entry => entry.End));
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task A_stale_writer_is_fenced_and_writes_nothing(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;
        var written = await journals.FillAsync(Journal, 0, 3, 3);

        await Assert.ThrowsAsync<StaleWriterException>(() => journals.FillAsync(Journal, 0, 3));
        await Assert.ThrowsAsync<StaleWriterException>(() => journals.FillAsync(Journal, written[0].End, 3));
        await Assert.ThrowsAsync<StaleWriterException>(() =>
            journals.FillAsync(Journal, JournalPosition.After(written[1].End, 3), 3));
        Assert.Equal(written, await journals.DigestAsync(Journal, 0));
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Of_writers_that_race_at_the_start_the_middle_or_a_roll_one_wins(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;

        var end = await RaceAsync(await RaceAsync(0));
        await RaceAsync((await journals.FillAsync(Journal, end, Large, Large, Large))[^1].End);

        Assert.Equal(6, (await journals.DigestAsync(Journal, 0)).Count);

        async Task<long> RaceAsync(long at)
        {
            var appends = Enumerable.Range(0, 6).Select(_ => journals.AppendAsync(Journal, at, new byte[7])).ToList();
            var errors = await Task.WhenAll(appends.Select(append => Record.ExceptionAsync(() => append)));
            Assert.Equal(5, errors.Count(error => error is StaleWriterException));
            return await Assert.Single(appends, append => append.IsCompletedSuccessfully);
        }
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task A_journal_rolls_over_by_size_and_trimming_keeps_its_fence(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;
        var written = await journals.FillAsync(Journal, 0, Large, Large, IJournalStore.MaxEntryBytes, Large, Large, Large, 9);
        Assert.Equal([0, 0, 0, 1, 1, 1, 2], written.Select(entry => JournalPosition.Of(entry.Position).Segment));
        Assert.Equal(written, await journals.DigestAsync(Journal, 0));

        await journals.TrimAsync(Journal, written[3].Position);
        Assert.Equal(written[3..], await journals.DigestAsync(Journal, 0));
        Assert.Equal(written[3..], await journals.DigestAsync(Journal, written[1].Position));
        Assert.Null(await journals.ReadOneAsync(Journal, written[1].Position));

        await journals.TrimAsync(Journal, written[^1].End);
        Assert.Equal(written[6..], await journals.DigestAsync(Journal, 0));
        foreach (var stale in written)
        {
            await Assert.ThrowsAsync<StaleWriterException>(() => journals.FillAsync(Journal, stale.Position, 1));
        }

        Assert.Single(await journals.FillAsync(Journal, written[^1].End, 1));
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task A_journal_begun_late_in_a_segment_rolls_over_by_count(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;
        var start = new JournalPosition(7, JournalPosition.SegmentEntries - 2, 5_000_000).Value;

        var rest = await journals.FillAsync(Journal, await journals.BeginAtAsync(Journal, start, new byte[2], default), 1, 1);

        Assert.Equal(new JournalPosition(8, 0, 0).Value, rest[1].Position);
        Assert.Equal(
            [start, rest[0].Position, rest[1].Position],
            (await journals.DigestAsync(Journal, 0)).Select(entry => entry.Position));
        Assert.Null(await journals.ReadOneAsync(Journal, new JournalPosition(7, 1, 20).Value));
        await Assert.ThrowsAsync<StaleWriterException>(() => journals.BeginAtAsync(Journal, 0, new byte[1], default));
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Deleting_reaches_only_the_prefix_and_fences_the_old_writer(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;
        var written = await journals.FillAsync("acme/a.b", 0, Large, Large, Large);
        await Task.WhenAll(journals.FillAsync("acme/a.b/c", 0, 1), journals.FillAsync("acme2/a", 0, 1));
        Assert.Equal(["acme/a.b", "acme/a.b/c"], await journals.ListAsync("acme/").ToArrayAsync());

        await journals.DeleteAsync("acme/");

        await Assert.ThrowsAsync<StaleWriterException>(() => journals.FillAsync("acme/a.b", written[0].End, 1));
        await Assert.ThrowsAsync<StaleWriterException>(() => journals.FillAsync("acme/a.b", written[^1].End, 1));
        Assert.Equal(["acme2/a"], await journals.ListAsync("").ToArrayAsync());
        Assert.Equal(await journals.FillAsync("acme/a.b", 0, 1), await journals.DigestAsync("acme/a.b", 0));
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Redacting_changes_only_its_entries_and_keeps_positions_fence_and_trimming(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;
        var written = await journals.FillAsync(Journal, 0, 5, 6, 7);
        var next = await journals.AppendAsync(Journal, written[^1].End, JournalPosition.SegmentBreak.ToArray());

        await journals.RedactAsync(Journal, [written[0].Position], (_, bytes) => Array.Fill(bytes, (byte)1));
        await journals.RedactAsync(Journal, [written[2].Position], (_, bytes) => Array.Fill(bytes, (byte)2));

        await Assert.ThrowsAsync<StaleWriterException>(() => journals.FillAsync(Journal, 0, 1));
        var last = await journals.FillAsync(Journal, next, 8);
        var read = await journals.ReadAsync(Journal, 0).ToListAsync();
        Assert.Equal([1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2], (byte[])[.. read[0].Bytes.Span, .. read[2].Bytes.Span]);
        Assert.Equal((written[1], last[0]), (EntryDigest.Of(read[1]), EntryDigest.Of(read[4])));
        Assert.Equal(written[1], EntryDigest.Of((await journals.ReadOneAsync(Journal, written[1].Position))!.Value));
        await journals.TrimAsync(Journal, next);
        Assert.Equal(last, await journals.DigestAsync(Journal, 0));
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Entries_appended_together_have_their_own_positions_and_any_stretch_of_them_can_be_read(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;
        var written = await journals.FillAsync("acme/source", 0, 3, Large, 0, Large, Large, 5, 6);

        await journals.AppendAllAsync(Journal, 0, journals.ReadAsync("acme/source", 0).Select(entry => entry.Bytes), default);

        foreach (var (from, end) in new[] { (0, 7), (2, 3), (3, 5), (4, 6), (6, 6) })
        {
            var read = journals.ReadAsync(Journal, written[from].Position, written[end - 1].End);
            Assert.Equal(written[from..end], await read.Select(EntryDigest.Of).ToListAsync());
        }
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task An_entry_past_the_limit_is_refused(StoreKind kind)
    {
        var journals = (await OpenAsync(kind)).Journals;

        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
            journals.FillAsync(Journal, 0, IJournalStore.MaxEntryBytes + 1));
        Assert.Empty(await journals.ListAsync("").ToArrayAsync());
    }
}
