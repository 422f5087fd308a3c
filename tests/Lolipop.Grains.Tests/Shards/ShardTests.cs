using Lolipop.Core.Problems;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Tests.Support;
using Lolipop.Storage;
using Lolipop.Testing.Faults;
using static Lolipop.Grains.Tests.Support.Samples;

namespace Lolipop.Grains.Tests.Shards;

[Collection(GrainCluster.Name)]
public sealed class ShardTests(GrainCluster cluster)
{
    [Fact]
    public async Task One_id_started_at_once_through_two_silos_gets_one_decision()
    {
        var learner = await cluster.NewLearnerAsync();

        var pairs = await Task.WhenAll(Enumerable.Range(0, 40).Select(i => Task.WhenAll(
            cluster.Router(0).StartAsync(learner, Start($"e{i}"), withPolicy: true), cluster.Router(1)
                .StartAsync(learner, Start($"e{i}"), withPolicy: true))));

        Assert.All(pairs, pair => Assert.Equivalent(pair[0], pair[1]));
        Assert.Equal(40, (await cluster.Grains.Learner(learner).GetStatusAsync())!.Episodes.Started);
    }

    [Fact]
    public async Task A_shard_that_another_writer_has_overtaken_does_not_answer_from_its_memory()
    {
        var learner = await cluster.NewLearnerAsync();
        var unknown = await Assert.ThrowsAsync<RefusedException>(() => cluster.Router().GetAsync(learner, "e"));
        Assert.Equal("episode_not_found", unknown.Refusal.Code);

        await WriteBehindItsBackAsync(learner, Episode.Imported("e", Context.Empty, [new Step(0, 1, 1)], [0.5]));

        await Assert.ThrowsAsync<StaleWriterException>(() => cluster.Router().GetAsync(learner, "e"));
        Assert.Equal(EpisodeStatus.Imported, (await cluster.Router().GetAsync(learner, "e")).Status);
    }

    [Fact]
    public async Task A_repeat_is_not_acknowledged_when_the_write_that_it_repeats_fails()
    {
        var learner = await cluster.NewLearnerAsync();
        await cluster.Router().StartAsync(learner, Start("e"), withPolicy: false);
        cluster.Faults.Rule = (operation, _) => operation == StorageOperation.Append ? Fault.Before : Fault.None;

        var failures = await Task.WhenAll(
            Enumerable.Range(0, 10)
                .Select(_ => Record.ExceptionAsync(() => cluster.Router().FinishAsync(learner, Outcome("e")))));
        cluster.Faults.Rule = null;

        Assert.All(failures, failure => Assert.Equal(Refuse.Unavailable, Refuse.For(failure)));
        Assert.Equal(EpisodeStatus.Open, (await cluster.Router().GetAsync(learner, "e")).Status);
    }

    [Fact]
    public async Task Imports_count_once_and_history_merges_across_silos()
    {
        var learner = await cluster.NewLearnerAsync();
        var logged = Enumerable.Range(0, 40)
            .Select(i => Episode.Imported($"e{i}", Context.Empty, [new Step(0, 1, double.NaN)], [double.NaN])).ToList();
        var arrival = await cluster.Router().BeginImportAsync(learner, shards: 8);
        Assert.All(
            await cluster.Router().ImportAsync(learner, logged, arrival, checkOnly: true),
            result => Assert.Equal(ImportResult.New, result));
        await cluster.Router().ImportAsync(learner, logged[..30], arrival, checkOnly: false);
        await cluster.Router().StartAsync(learner, Start("e39"), withPolicy: false);
        await cluster.Router().FinishAsync(learner, Outcome("e39", 0.5));

        var results = await cluster.Router(1).ImportAsync(learner, logged, arrival, checkOnly: false);

        Assert.Equal(
            [.. Enumerable.Repeat(ImportResult.Duplicate, 30), .. Enumerable.Repeat(ImportResult.New, 9), ImportResult.Conflict],
            results);
        foreach (var silo in (int[])[0, 1])
        {
            var (history, _) = await cluster.Router(silo).GetHistoryAsync(learner, shards: 8);
            Assert.Equal(0.5, Assert.Single(history.ToPoints()).MeanReturn);
        }
    }

    private async Task WriteBehindItsBackAsync(LearnerId learner, Episode episode)
    {
        var key = EpisodeKey.Of(episode.Id);
        var shard = (await cluster.Grains.Learner(learner).PollShardsAsync())[key.ShardOf(8)];
        var batch = new JournalBatch(shard.End);
        StoredEpisode.Begin(episode, batch.Add);
        await cluster.Service<IJournalStore>().AppendAsync(shard.Folder.Journal(shard.Shard), shard.End, batch.Bytes);
    }
}
