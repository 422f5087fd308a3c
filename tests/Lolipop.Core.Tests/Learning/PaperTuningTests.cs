using Lolipop.Core.Learning;
using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Tabular;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Learning;

public class PaperTuningTests
{
    [Fact]
    public void The_constants_match_their_formulas_worked_by_hand()
    {
        // γ = √(4⁶·5⁴·4³ / 0.01), η = γ / (720e³·4⁵·5³·4²) and ζ = γ / (8e·4·5²).
        var constants = new PaperConstants(Horizon: 4, States: 5, Actions: 4, Error: 0.01);

        Assert.Equal(128_000, constants.Gamma, 1e-6);
        Assert.Equal(4.32179e-6, constants.Eta, 1e-10);
        Assert.Equal(58.8607, constants.Zeta, 1e-4);
    }

    [Fact]
    public void The_oracle_error_is_one_until_there_is_data_and_then_follows_the_previous_epoch()
    {
        var spec = Examples.Spec("""{"tuning": "paper", "totalEpisodes": 30000}""");
        var schedule = new EpochSchedule(spec);

        Assert.Equal(1, PaperConstants.For(spec, schedule, schedule.Locate(599)).Error);
        Assert.Equal(
            Math.Log(1000 * 2 * 16 / 0.05) / 1800, PaperConstants.For(spec, schedule, schedule.Locate(18_000)).Error, 1e-12);
    }

    [Theory]
    [InlineData(""" "schedule": "doubling" """, 30)]
    [InlineData(""" "schedule": "known", "totalEpisodes": 3072 """, 12)]
    public void Each_segment_calls_the_oracle_once_on_its_own_episodes(string schedule, int calls)
    {
        var (oracle, random) = (new RecordingOracle(), new Random(1));
        var spec = Examples.Spec($$"""{"tuning": "paper", "oracle": "recording", {{schedule}} }""");
        var learner = new Learner(spec, new Toolkit([oracle], []));
        var (snapshot, episodes, lengths) = (learner.Initial, new List<Trajectory>(), new List<int>());

        while (episodes.Count < 3072)
        {
            lengths.Add((int)learner.EpisodesUntilFit(snapshot, episodes.Count, own: 0));
            episodes.AddRange(Examples.UniformEpisodes(spec.Problem, lengths[^1], random, snapshot.Version));
            snapshot = learner.Fit(snapshot, episodes, episodes.Count);
        }

        Assert.Equal(calls, snapshot.Version);
        Assert.Equal(lengths, oracle.Sizes);
    }

    [Fact]
    public void A_fit_keeps_one_layer_and_regret_waits_for_the_epoch_to_end()
    {
        var (learner, random) = (Examples.Learner("""{"tuning": "paper"}"""), new Random(1));
        List<Snapshot> snapshots = [learner.Initial];
        for (var fit = 0; fit < 4; fit++)
        {
            snapshots.Add(learner.Fit(snapshots[^1], Examples.UniformEpisodes(learner.Problem, 2, random, fit), 2 * (fit + 1)));
        }

        Assert.Equal([true, true, false], snapshots[2].Models.Select(model => model is not null));
        Assert.All(snapshots[2].PreviousEpoch, Assert.Null);
        Assert.Same(snapshots[3].Models, snapshots[4].PreviousEpoch);
        Assert.Equal([false, true, true], snapshots[4].Models.Zip(snapshots[3].Models, ReferenceEquals));
    }

    [Fact]
    public void A_segment_waits_for_its_own_episodes()
    {
        var learner = Examples.Learner("""{"tuning": "paper"}""");

        Assert.Equal(1, learner.EpisodesUntilFit(learner.Initial, usable: 500, own: 1));
    }

    private sealed class RecordingOracle : IOfflineOracle
    {
        public List<int> Sizes { get; } = [];

        public string Name => "recording";

        public IModel Fit(TrainingSet data, CancellationToken cancellation)
        {
            Sizes.Add(data.Episodes.Count);
            return new TabularOracle().Fit(data, previous: null, cancellation);
        }

        public IModel Load(BinaryReader reader, Problem problem) => new TabularOracle().Load(reader, problem);
    }
}
