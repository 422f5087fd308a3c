using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Amounts;
using Lolipop.Optimization.Boosting;
using Lolipop.Optimization.Programs;

namespace Lolipop.Optimization;

/// <summary>What this project adds to Core's toolkit. Native libraries are loaded only when a spec uses them.</summary>
internal static class NativeToolkit
{
    public static IReadOnlyList<IOfflineOracle> Oracles { get; } = [new TwoPartOracle(new BoostedOracle())];

    public static IReadOnlyList<ICoverSolver> Solvers { get; } = [new CharnesCooperSolver()];

    public static Toolkit Toolkit { get; } = new(Oracles, Solvers);
}
