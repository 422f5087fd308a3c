using System.Diagnostics.Metrics;
using Lolipop.Core.Problems;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Tests.Support;
using Lolipop.Testing;
using static Lolipop.Grains.Tests.Support.Samples;

namespace Lolipop.Grains.Tests.Covers;

[Collection(GrainCluster.Name)]
public sealed class CoverCacheTests(GrainCluster cluster)
{
    [Fact]
    public async Task A_repeated_context_is_served_from_its_context_grains_cache_whichever_silo_and_shard_it_comes_through()
    {
        var learner = await cluster.NewLearnerAsync();
        using var covers = new CoverCount(learner);

        await Task.WhenAll(
            Enumerable.Range(0, 60).Select(i => cluster.Router(i % 2).StartAsync(learner, Start($"e{i}"), withPolicy: false)));
        Assert.Equal(1, covers.Computed);

        await cluster.Router().StartAsync(learner, Start("other", plan: "basic"), withPolicy: false);
        Assert.Equal(2, covers.Computed);
    }

    [Fact]
    public async Task A_new_model_version_invalidates_the_cache()
    {
        var learner = await cluster.NewLearnerAsync();
        using var covers = new CoverCount(learner);
        await cluster.Router().StartAsync(learner, Start("first"), withPolicy: false);

        await cluster.Router().FinishAsync(learner, Outcome("first"));
        await Eventually.TrueAsync(async () => (await cluster.Grains.Learner(learner).GetStatusAsync())!.ModelVersion == 1);
        await cluster.Grains.Learner(learner).PollShardsAsync();
        var later = await Task.WhenAll(
            Enumerable.Range(0, 30).Select(i => cluster.Router().StartAsync(learner, Start($"e{i}"), withPolicy: false)));

        Assert.All(later, reply => Assert.Equal(1, reply.ModelVersion));
        Assert.Equal(2, covers.Computed);
    }

    [Fact]
    public async Task The_cache_stays_bounded_under_ever_new_categories_and_keeps_the_context_in_use()
    {
        var learner = await cluster.NewLearnerAsync();
        var (model, grain) = (await cluster.Grains.Learner(learner).GetModelAsync(null), cluster.Grains.Contexts(learner, 0));
        await DecideAsync("common");
        await DecideAsync("rare");

        await VisitAsync(users: 300, times: 1);
        Assert.False(await IsCachedAsync(User(299)));
        Assert.True(await IsCachedAsync("rare"));

        await VisitAsync(users: 1500, times: 2);
        Assert.Equal((true, false), (await IsCachedAsync("common"), await IsCachedAsync("rare")));

        static string User(int number) => $"{number}".PadRight(1000);

        async Task VisitAsync(int users, int times)
        {
            foreach (var crowd in Enumerable.Range(0, users).Select(User).Chunk(100))
            {
                for (var visit = 0; visit < times; visit++)
                {
                    await Task.WhenAll(crowd.Append("common").Select(DecideAsync));
                }
            }
        }

        async Task<bool> IsCachedAsync(string plan) => (await DecideAsync(plan)).CoverTime is null;

        Task<DecisionReply> DecideAsync(string plan) =>
            grain.DecideAsync(new DecisionRequest(model, "id", new Context([], [plan]), 0, []));
    }

    /// <summary>Counts the covers that any silo computes for one learner.</summary>
    private sealed class CoverCount : IDisposable
    {
        private readonly MeterListener _listener = new();
        private int _computed;

        public CoverCount(LearnerId learner)
        {
            _listener.InstrumentPublished = (instrument, listener) =>
            {
                if (instrument.Name == "lolipop.cover.duration")
                {
                    listener.EnableMeasurementEvents(instrument);
                }
            };
            _listener.SetMeasurementEventCallback<double>((_, _, tags, _) =>
                Interlocked.Add(ref _computed, tags.ToArray().Contains(new("tenant", learner.Tenant)) ? 1 : 0));
            _listener.Start();
        }

        public int Computed => Volatile.Read(ref _computed);

        public void Dispose() => _listener.Dispose();
    }
}
