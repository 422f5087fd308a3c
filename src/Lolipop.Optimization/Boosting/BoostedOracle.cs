using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Logistic;
using Lolipop.Core.Problems;
using Lolipop.Optimization.Native;

namespace Lolipop.Optimization.Boosting;

/// <summary>
/// Gradient-boosted trees on top of the logistic oracle. The regression learns fast from little data and says how much evidence
/// a context has; the trees add the thresholds and interactions that it misses.
/// </summary>
internal sealed class BoostedOracle : IWarmStartingOracle
{
    private readonly LogisticOracle _logistic = new();

    public string Name => "boosted";

    public IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation)
    {
        NativeDependency.LightGbm.Require();
        var logistic = (LogisticModel)_logistic.Fit(data, (previous as BoostedModel)?.Logistic, cancellation);
        var cells = logistic.Cells.ToDictionary(cell => cell.Cell);
        var forests = Tally.Of(data)
            .Where(tally =>
                logistic.Encoder.Columns > 1 && tally.Results.Length > 1 && tally.Sightings.Length >= ForestFit.FewestRows)
            .Select(tally => new ForestFit(data, tally, logistic.Encoder, cells[tally.Cell]).Run(cancellation));
        return new BoostedModel(logistic, [.. forests.Where(forest => forest.Trees.Length > 0)]);
    }

    public IModel Load(BinaryReader reader, Problem problem) => BoostedModel.Read(reader, problem);
}
