using BenchmarkDotNet.Attributes;
using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;

namespace Lolipop.Kernels;

/// <summary>What the service asks of Core, on <c>dunning</c> after 20,000 episodes.</summary>
public class LearnerKernels
{
    private Learner _learner = null!;
    private List<Trajectory> _episodes = [];
    private Snapshot[] _snapshots = [];
    private PolicyCover _cover = null!;
    private int _turn;

    /// <summary>Fits a model, and makes a snapshot of it for each target layer.</summary>
    [GlobalSetup]
    public void Prepare()
    {
        var world = World.Named("dunning");
        _learner = new Experiment(world, Episodes: 0, Seeds: 1).CreateLearner(seed: 1);
        _episodes = [.. UniformAgent.Log(world, 20_000, new Random(1))];
        var fitted = _learner.Fit(_learner.Initial, _episodes, _episodes.Count);
        _snapshots = [.. Enumerable.Range(0, world.Problem.Horizon)
            .Select(layer => fitted with { Segment = fitted.Segment with { Layer = layer } })];
        _cover = (PolicyCover)CoverANewContext();
    }

    /// <summary>A decision in a context whose cover is cached.</summary>
    [Benchmark]
    public object DecideFromACachedCover() => _learner.Decide(_cover, "invoice-1");

    /// <summary>Prediction, planning, trust, cover and weights, averaged over contexts and layers.</summary>
    [Benchmark]
    public object CoverANewContext()
    {
        _turn = (_turn + 1) % _episodes.Count;
        return _learner.Cover(_snapshots[_turn % _snapshots.Length], Situation.Of(_learner.Problem, _episodes[_turn].Context));
    }

    /// <summary>One fit, from the previous model.</summary>
    [Benchmark]
    public object Refit() => _learner.Fit(_snapshots[0], _episodes, _episodes.Count);
}
