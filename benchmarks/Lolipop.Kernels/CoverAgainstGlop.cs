using BenchmarkDotNet.Attributes;
using Lolipop.Core.Covers;
using Lolipop.Optimization.Programs;
using Lolipop.Simulation.Environments;

namespace Lolipop.Kernels;

/// <summary>A whole cover by Dinkelbach iteration, and by linear programs.</summary>
public class CoverAgainstGlop
{
    private readonly DinkelbachSolver _dinkelbach = new();
    private readonly CharnesCooperSolver _glop = new();
    private CoverCase _case = null!;

    /// <summary>The world whose true MDP is covered.</summary>
    [Params("garnet", "frozenlake")]
    public string Name { get; set; } = "";

    /// <summary>Builds the case, and checks that the solvers agree on it.</summary>
    [GlobalSetup]
    public void Prepare()
    {
        var world = World.Named(Name);
        _case = new CoverCase(world.Truth(world.DrawContext(new Random(1))), world.Problem.Start);
        _case.RequireAgreement(_dinkelbach, _glop);
    }

    /// <summary>The default solver.</summary>
    [Benchmark(Baseline = true)]
    public object Dinkelbach() => _case.Cover(_dinkelbach);

    /// <summary>The reference solver.</summary>
    [Benchmark]
    public object Glop() => _case.Cover(_glop);
}
