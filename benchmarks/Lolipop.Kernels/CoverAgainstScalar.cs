using BenchmarkDotNet.Attributes;
using Lolipop.Core.Covers;
using Lolipop.Core.Problems;
using Lolipop.Core.Tests.Covers;
using Lolipop.Core.Tests.Planning;

namespace Lolipop.Kernels;

/// <summary>A whole cover of a random MDP with S=32, A=8 and H=8, with targets in vector lanes and one at a time.</summary>
public class CoverAgainstScalar
{
    private readonly DinkelbachSolver _vector = new();
    private readonly ScalarDinkelbachSolver _scalar = new();
    private CoverCase _case = null!;

    /// <summary>The outcomes of each action.</summary>
    [Params(4, 32)]
    public int Outcomes { get; set; }

    /// <summary>Builds the case, and checks that the solvers agree on it.</summary>
    [GlobalSetup]
    public void Prepare()
    {
        var mdp = RandomMdp.Draw(new Random(1), ActionSets.All(states: 32, actions: 8), horizon: 8, Outcomes);
        _case = new CoverCase(mdp, [1, .. new double[31]]);
        _case.RequireAgreement(_vector, _scalar);
    }

    /// <summary>The default solver.</summary>
    [Benchmark(Baseline = true)]
    public object Vectorised() => _case.Cover(_vector);

    /// <summary>The form that the tests check it against.</summary>
    [Benchmark]
    public object Scalar() => _case.Cover(_scalar);
}
