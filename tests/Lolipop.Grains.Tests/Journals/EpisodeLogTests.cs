using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Fitting;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Tests.Support;
using Lolipop.Storage;
using Lolipop.Testing.Faults;
using static Lolipop.Grains.Tests.Support.Samples;

namespace Lolipop.Grains.Tests.Journals;

[Collection(GrainCluster.Name)]
public sealed class EpisodeLogTests(GrainCluster cluster)
{
    private readonly LearnerFolder _folder = new(new LearnerId("logs", LearnerKind.Learner, "l"), Guid.NewGuid().ToString("N"));

    private IJournalStore Journals => cluster.Service<IJournalStore>();

    [Theory]
    [InlineData(Fault.None)]
    [InlineData(Fault.Before)]
    [InlineData(Fault.After)]
    public Task Checkpoints_stand_in_for_the_journal_before_them_even_when_one_failed(Fault fault) => AsGrain(async () =>
    {
        var log = await LoadAsync();
        cluster.Faults.FailNext(StorageOperation.WriteBlob, fault);
        await WriteAsync(log, Enumerable.Range(0, 5000).Select(i => Open($"e{i}")));
        await log.CloseAsync();
        log = await LoadAsync();
        await WriteAsync(log, Enumerable.Range(0, 4500).Select(i => Completed($"e{i}")));
        var checkpointed = log.State.End;
        await WriteAsync(log, [Completed("e4999")]);
        await log.CloseAsync();

        // With the journal gone up to the last checkpoint, only checkpoints can supply the rest.
        await Journals.TrimAsync(log.State.Journal, checkpointed);
        var loaded = (await LoadAsync()).State;

        Assert.Equal(
            (5000, 4501, 499),
            (loaded.Totals.Counts.Started, loaded.Totals.Counts.Completed, loaded.Index.Overdue(Monday.AddDays(1), 1000).Length));
        Assert.Equal(log.State.Totals.Returns, loaded.Totals.Returns);
        Assert.Equal(log.State.Totals.History.ToPoints(), loaded.Totals.History.ToPoints());
        Assert.All(Enumerable.Range(0, 5000).Select(i => EpisodeKey.Of($"e{i}")), key =>
            Assert.True(
                log.State.Index.TryGet(key, out var written) && loaded.Index.TryGet(key, out var read) && written == read));
    });

    [Fact]
    public Task Of_two_activations_the_second_to_write_is_fenced_and_stays_so() => AsGrain(async () =>
    {
        var (first, second) = (await LoadAsync(), await LoadAsync());
        await WriteAsync(first, [Open("a")]);

        await Assert.ThrowsAsync<StaleWriterException>(() => WriteAsync(second, [Open("b")]));

        await Assert.ThrowsAsync<StaleWriterException>(second.CommitAsync);
        Assert.Equal(1, (await LoadAsync()).State.Totals.Counts.Started);
    });

    [Theory]
    [InlineData(Fault.None)]
    [InlineData(Fault.Before)]
    [InlineData(Fault.After)]
    public Task Retention_leaves_no_old_record_in_storage_and_keeps_the_totals_even_when_a_trim_fails(Fault fault) =>
        AsGrain(async () =>
    {
        var log = await LoadAsync();
        await WriteAsync(log, [Open("a"), Open("b")]);
        await WriteAsync(log, [Completed("a")]);
        await log.EraseOlderAsync(Monday.AddDays(9));
        Assert.NotNull(await log.UpdateAsync(EpisodeKey.Of("b"), open => open));

        await WriteAsync(log, [Completed("b")]);
        cluster.Faults.FailNext(StorageOperation.Trim, fault);
        await Record.ExceptionAsync(() => log.EraseOlderAsync(Monday.AddDays(9)));
        log = await LoadAsync();
        await log.EraseOlderAsync(Monday.AddDays(9));

        Assert.Empty(
            await Journals.ReadAsync(log.State.Journal, 0).SelectMany(entry => JournalBatch.ReadAll(entry.Bytes))
                .ToListAsync());
        Assert.Equal((2, false), (log.State.Totals.Counts.Completed, await log.HoldsAsync(EpisodeKey.Of("a"))));
    });

    [Fact]
    public Task A_fit_reads_the_latest_usable_episodes_in_order_and_its_cursor_skips_only_what_it_dropped() => AsGrain(async () =>
    {
        var log = await LoadAsync();
        foreach (var minute in (int[])[1, 0, 9, 2, 4, 3])
        {
            await WriteAsync(
                log,
                [Completed($"e{minute}", Monday.AddMinutes(minute)) with { Steps = [new(0, 0, minute)] }, Open($"open{minute}")]);
        }

        var shard = new ShardReport(_folder, 0, 0, log.State.End, default, default, OldEnough: Monday.AddMinutes(5), 1, null);
        var reader = new TrainingReader(Journals);
        var first = await Task.Run(() => reader.Read([shard], [0], most: 2, default));
        var later = await Task.Run(
            () => reader.Read([shard with { OldEnough = Monday.AddDays(1) }], first.Cursors, most: 10, default));

        Assert.Equal([3, 4], first.Episodes.Select(episode => episode.Return));
        Assert.Equal([2, 3, 4, 9], later.Episodes.Select(episode => episode.Return));
    });

    /// <summary>Runs a test one turn at a time, as Orleans runs a grain.</summary>
    private static Task AsGrain(Func<Task> test) => Task.Factory
        .StartNew(
            test,
            CancellationToken.None,
            TaskCreationOptions.None,
            new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler).Unwrap();

    private static async Task WriteAsync(EpisodeLog log, IEnumerable<Episode> records)
    {
        foreach (var record in records)
        {
            await log.UpdateAsync(EpisodeKey.Of(record.Id), _ => record);
        }

        await log.CommitAsync();
    }

    private Task<EpisodeLog> LoadAsync() => cluster.Service<EpisodeLogLoader>().LoadAsync(_folder, 0);
}
