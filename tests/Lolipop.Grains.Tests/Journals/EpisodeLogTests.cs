using Lolipop.Core.Covers;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Fitting;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Statistics;
using Lolipop.Grains.Telemetry;
using Lolipop.Grains.Tests.Support;
using Lolipop.Storage;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Backup;
using Lolipop.Testing.Faults;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;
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
        await Record.ExceptionAsync(log.CheckpointAsync);
        await WriteAsync(log, [Completed("e4999")]);
        await log.CloseAsync();

        // With the journal gone up to the last checkpoint, only checkpoints can supply the rest.
        await Journals.TrimAsync(log.State.Journal, checkpointed);
        var loaded = (await LoadAsync()).State;

        Assert.Equal(
            (5000, 4501, 499),
            (loaded.Totals.Counts.Started, loaded.Totals.Counts.Completed, loaded.Open.Overdue(Monday.AddDays(1), 1000).Length));
        Assert.Equal(log.State.Totals.Returns, loaded.Totals.Returns);
        Assert.Equal(log.State.Totals.History.ToPoints(), loaded.Totals.History.ToPoints());
        foreach (var key in Enumerable.Range(0, 5000).Select(i => EpisodeKey.Of($"e{i}")).Where((_, i) => i % 50 == 49))
        {
            var written = log.State.Find(key) ?? await log.State.Closed.FindStoredAsync(key);
            Assert.Equal(written!.Value, loaded.Find(key) ?? await loaded.Closed.FindStoredAsync(key));
        }
    });

    [Fact]
    public Task Old_ids_are_found_in_storage_and_new_ones_cost_no_read_whichever_writes_failed() => AsGrain(async () =>
    {
        const int Rounds = 14;
        const int Size = 4200;
        var random = new Random(3);
        var log = await LoadAsync();
        for (var round = 0; round < Rounds; round++)
        {
            await WriteAsync(log, Enumerable.Range(round * Size, Size).Select(i => Completed($"e{i}")));
            cluster.Faults.Rule = (operation, path) =>
                operation is StorageOperation.WriteBlob or StorageOperation.DeleteBlobs && path.Contains(_folder.Incarnation)
                    ? (Fault)Math.Max(0, NextRandom(12) - 9)
                    : Fault.None;
            await Record.ExceptionAsync(log.CheckpointAsync);
            if (round % 5 == 4)
            {
                await log.CloseAsync();
                log = await LoadAsync();
            }
        }

        cluster.Faults.Rule = null;
        for (var tries = 0; tries < 500 && log.State.Closed.Runs.Length > 5; tries++)
        {
            await Task.Delay(20);
            await log.CheckpointAsync();
        }

        await log.CloseAsync();
        log = await LoadAsync();
        await log.CheckpointAsync();

        Assert.Equal(Rounds * Size, log.State.Totals.Counts.Completed);
        Assert.InRange(log.State.Closed.Runs.Length, 1, 5);
        Assert.InRange(log.State.Records, 0, Size);
        for (var i = 0; i < Rounds * Size; i += 211)
        {
            Assert.Equal($"e{i}", (await log.UpdateAsync(EpisodeKey.Of($"e{i}"), held => held))?.Id);
        }

        await log.CloseAsync();
        log = await LoadAsync();
        var reads = 0;
        cluster.Faults.Rule = (_, path) =>
        {
            reads += path.Contains(_folder.Incarnation) ? 1 : 0;
            return Fault.None;
        };
        for (var i = 0; i < 5000; i++)
        {
            Assert.False(await log.HoldsAsync(EpisodeKey.Of($"new{i}")));
        }

        cluster.Faults.Rule = null;
        Assert.InRange(reads, 1, 60);

        int NextRandom(int limit)
        {
            lock (random)
            {
                return random.Next(limit);
            }
        }
    });

    [Fact]
    public Task An_overtaken_activation_deletes_nothing_that_its_successor_needs() => AsGrain(async () =>
    {
        var first = await LoadAsync();
        await WriteAsync(first, Enumerable.Range(0, 4200).Select(i => Completed($"e{i}")));
        await first.CheckpointAsync();
        var second = await LoadAsync();
        await WriteAsync(second, Enumerable.Range(4200, 4200).Select(i => Completed($"e{i}")));
        await second.CheckpointAsync();

        await Assert.ThrowsAsync<StaleWriterException>(first.CheckpointAsync);

        var third = await LoadAsync();
        Assert.True(await third.HoldsAsync(EpisodeKey.Of("e0")) && await third.HoldsAsync(EpisodeKey.Of("e8399")));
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
        await log.Revisions.EraseOlderAsync(Monday.AddDays(9));
        Assert.NotNull(await log.UpdateAsync(EpisodeKey.Of("b"), open => open));

        await WriteAsync(log, [Completed("b")]);
        cluster.Faults.FailNext(StorageOperation.Trim, fault);
        await Record.ExceptionAsync(() => log.Revisions.EraseOlderAsync(Monday.AddDays(9)));
        log = await LoadAsync();
        await log.Revisions.EraseOlderAsync(Monday.AddDays(9));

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

        var shard =
            new ShardReport(_folder, 0, 0, log.State.End, default, Returns.None, OldEnough: Monday.AddMinutes(5), 1, null);
        var reader = new TrainingReader(Journals);
        var first = await Task.Run(() => reader.Read([shard], [0], most: 2, default));
        var later = await Task.Run(
            () => reader.Read([shard with { OldEnough = Monday.AddDays(1) }], first.Cursors, most: 10, default));

        Assert.Equal([3, 4], first.Episodes.Select(episode => episode.Return));
        Assert.Equal([2, 3, 4, 9], later.Episodes.Select(episode => episode.Return));
    });

    [Fact]
    public Task With_outlines_a_fit_gets_the_same_episodes_and_cursors_and_leaves_the_history_unread() => AsGrain(async () =>
    {
        var random = new Random(5);
        var shards = new ShardReport[2];
        var outlines = new JournalSpan[2][];
        foreach (var shard in (int[])[0, 1])
        {
            // Many start together, and some close long after they started.
            var log = await cluster.Service<EpisodeLogLoader>().LoadAsync(_folder, shard);
            await WriteAsync(log, Enumerable.Range(0, 3000).Select(i =>
                Completed($"e{i}", Monday.AddMinutes((i - random.Next(i % 9 == 0 ? 900 : 9)) / 10)) with
                {
                    Context = new Context([], [new string('y', 700)]),
                    Steps = [new(0, 0, (2 * i) + shard)],
                }));
            await log.CloseAsync();
            shards[shard] = new(_folder, shard, 0, log.State.End, default, Returns.None, Monday.AddMinutes(290), 1, null);
            outlines[shard] = log.State.Outline.Spans;
        }

        foreach (var most in (int[])[10_000, 2000, 500, 1])
        {
            var whole = await ReadAsync(most, null);
            var part = await ReadAsync(most, outlines);
            Assert.Equal(whole.Episodes.Returns, part.Episodes.Returns);
            Assert.Equal(whole.Cursors, part.Cursors);
        }

        var old = outlines[0][outlines[0].Length / 4].Position;
        await Journals.RedactAsync(_folder.Journal(0), [old], (_, entry) => Array.Fill(entry, byte.MaxValue));
        await Assert.ThrowsAsync<InvalidDataException>(() => ReadAsync(500, null));
        Assert.Equal(500, (await ReadAsync(500, outlines)).Episodes.Count);

        Task<TrainingData> ReadAsync(int most, JournalSpan[][]? spans) => Task.Run(() => new TrainingReader(Journals).Read(
            shards, [0, 0], most, default, start => start > Monday.AddMinutes(260) && start < Monday.AddMinutes(280), spans));
    });

    [Fact]
    public Task An_episode_whose_entry_has_gone_without_retention_is_damaged_and_not_unknown() => AsGrain(async () =>
    {
        var log = await LoadAsync();
        await WriteAsync(log, [Completed("lost")]);
        await WriteAsync(log, [Completed("kept")]);
        await Journals.TrimAsync(log.State.Journal, log.State.End);

        await Assert.ThrowsAsync<StorageDamagedException>(async () => await log.HoldsAsync(EpisodeKey.Of("lost")));
        Assert.True(await log.HoldsAsync(EpisodeKey.Of("kept")));
    });

    [Fact]
    public Task A_decision_of_any_size_is_stored_once_and_erased_whole_on_SQLite() =>
        AsGrain(() => StoreLargeDecisionAsync(Journals));

    [FactNeeding(Need.NpmTools)]
    public async Task A_decision_of_any_size_is_stored_once_and_erased_whole_on_Azure()
    {
        var azurite = new Azurite();
        await azurite.InitializeAsync();
        try
        {
            var deployment = new AzureDeployment(AzureAccount.Parse(azurite.ConnectionString, _ => null), "large");
            await deployment.CreateAsync(default);
            var stores = await Stores.OfAsync(deployment, default);
            await AsGrain(() => StoreLargeDecisionAsync(stores.Journals));
        }
        finally
        {
            await azurite.DisposeAsync();
        }
    }

    [Fact]
    public Task An_episode_that_format_1_left_open_between_steps_goes_on_closes_and_is_erased() => AsGrain(async () =>
    {
        var decision = Decision.Certain(new Policy(1, [1, 1, 1, 1, 1, 1, 1])).Bytes;
        var steps = Enumerable.Range(0, 7).Select(i => new Step(0, 1, i / 10.0)).ToArray();
        byte[] entry = [.. Format1Record([], decision), .. Format1Record(steps[..3], decision)];
        await Journals.AppendAsync(_folder.Journal(0), 0, entry);

        for (var count = 4; count <= steps.Length; count++)
        {
            var log = await LoadAsync();
            var status = count < steps.Length ? EpisodeStatus.Open : EpisodeStatus.Completed;
            await log.UpdateAsync(
                EpisodeKey.Of("old"), open => open! with { Steps = [.. open.Steps, steps[count - 1]], Status = status });
            await log.CommitAsync();
        }

        var loaded = await LoadAsync();
        var closed = (await loaded.UpdateAsync(EpisodeKey.Of("old"), held => held))!;
        Assert.Equal(steps, closed.Steps);
        Assert.Equal(decision, closed.Serving!.DecisionBytes);
        Assert.Equal((1.5, 7), (closed.Context.Values.Numbers[0], closed.Serving.ModelVersion));
        Assert.Equal([2], closed.Serving.Excluded);
        Assert.Equal(new EpisodeCounts(1, 1, 0, 0, 0), loaded.State.Totals.Counts);

        Assert.True(await loaded.Revisions.EraseAsync(EpisodeKey.Of("old")));
        var left = await Journals.ReadAsync(_folder.Journal(0), 0)
            .SelectMany(kept => JournalBatch.ReadAll(kept.Bytes)).ToListAsync();
        Assert.IsType<ErasureRecord>(Assert.Single(left).Record);
    });

    [Fact]
    public Task Retention_keeps_the_start_of_an_episode_that_closed_late_and_hides_one_whose_start_it_erased() =>
        AsGrain(async () =>
    {
        var log = await LoadAsync();
        await WriteAsync(log, [Open("early")]);
        await WriteAsync(log, [Open("late")]);
        await WriteAsync(log, [Completed("early")]);
        await WriteAsync(log, [Completed("late") with { EndsAt = Monday.AddDays(5) }]);

        await log.Revisions.EraseOlderAsync(Monday.AddDays(1));

        Assert.True((await log.UpdateAsync(EpisodeKey.Of("late"), held => held))!.Serving!.HasDecision);
        Assert.False(await log.HoldsAsync(EpisodeKey.Of("early")));
        var closed = Journals.ReadAsync(log.State.Journal, 0)
            .SelectMany(entry => JournalBatch.ReadClosed(entry.Bytes, log.State.Floor));
        Assert.Equal("late", Assert.Single(await closed.ToListAsync()).Id);
        await log.Revisions.EraseOlderAsync(Monday.AddDays(6));
        Assert.False(await log.HoldsAsync(EpisodeKey.Of("late")));
    });

    [Fact]
    public Task The_next_fit_reads_only_new_entries_and_gets_what_reading_afresh_would() => AsGrain(async () =>
    {
        var log = await LoadAsync();
        var reader = new TrainingReader(Journals);
        var data = new TrainingData(new(), [0]);
        foreach (var minute in (int[])[1, 0, 9, 2, 4, 3])
        {
            var readUntil = log.State.End;
            await WriteAsync(log, [Completed($"e{minute}", Monday.AddMinutes(minute)) with { Steps = [new(0, 0, minute)] }]);
            await Journals.TrimAsync(log.State.Journal, readUntil);
            var shard = new ShardReport(_folder, 0, 0, log.State.End, default, Returns.None, DateTimeOffset.MaxValue, 0, null);
            data = await Task.Run(() => reader.Read([shard], data.Cursors, most: 4, default));
        }

        Assert.Equal([2, 3, 4, 9], data.Episodes.Returns);
    });

    /// <summary>An open episode's record and its header, as release 0.1.0 wrote them.</summary>
    private static byte[] Format1Record(Step[] steps, byte[] decision)
    {
        var record = BinaryFormat.Encode(writer =>
        {
            writer.Write([1, 3, .. "old"u8, 0]);
            writer.Write(Monday.UtcTicks);
            writer.Write(Monday.AddDays(1).UtcTicks);
            writer.Write([1, .. BitConverter.GetBytes(1.5), 0, (byte)steps.Length]);
            Array.ForEach(steps, step => writer.Write([0, 1, .. BitConverter.GetBytes(step.Reward)]));
            writer.Write([1, 0, 1, .. BitConverter.GetBytes(2), (byte)decision.Length, .. decision, 7, 3, 1, 0]);
        });
        return [.. BinaryFormat.Encode(writer => writer.WriteCount(record.Length)), 1, .. record];
    }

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

    private async Task StoreLargeDecisionAsync(IJournalStore journals)
    {
        var bytes = new byte[9_000_000];
        new Random(1).NextBytes(bytes);
        var serving = Open("e").Serving!;
        var open = Open("e") with { Serving = serving with { DecisionBytes = bytes, Decision = serving.Decision } };
        var log = await LoadFromAsync();

        await WriteAsync(log, [open, open with { Steps = [new(0, 1, 0)] }, Completed("e") with { Serving = open.Serving }]);

        var read = await (await LoadFromAsync()).UpdateAsync(EpisodeKey.Of("e"), held => held);
        Assert.True(bytes.AsSpan().SequenceEqual(read!.Serving!.DecisionBytes));
        var stored = await journals.ReadAsync(log.State.Journal, 0).Select(entry => entry.Bytes.Length).SumAsync();
        Assert.InRange(stored, bytes.Length, bytes.Length + 1000);

        Assert.True(await (await LoadFromAsync()).Revisions.EraseAsync(EpisodeKey.Of("e")));
        var left = journals.ReadAsync(log.State.Journal, 0).Select(entry => entry.Bytes.Length - entry.Bytes.Span.Count((byte)0));
        Assert.InRange(await left.SumAsync(), 1, 200);

        Task<EpisodeLog> LoadFromAsync() =>
            new EpisodeLogLoader(journals, cluster.Service<IBlobStore>(), new(journals), new(), cluster.Service<Instruments>())
                .LoadAsync(_folder, 0);
    }

    private Task<EpisodeLog> LoadAsync() => cluster.Service<EpisodeLogLoader>().LoadAsync(_folder, 0);
}
