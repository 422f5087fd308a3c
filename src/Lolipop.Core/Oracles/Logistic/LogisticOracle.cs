using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>A regularised multinomial logistic regression for each cell, with the regularisation learned from the data.</summary>
/// <param name="products">Whether to add the products of pairs of features.</param>
internal sealed class LogisticOracle(bool products = false) : IWarmStartingOracle
{
    private const int MostRounds = 4;

    /// <summary>The fit is repeated under the prior that it implies until they agree this well, in logs.</summary>
    private const double Agreement = 0.3;

    public string Name => "logistic";

    public IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation)
    {
        var encoder = ContextEncoder.Fit(data, products);
        var (pooled, pooling) = ActionPooling.Estimate(Tally.Of(data), tally => tally.Counts);
        var earlier = previous as LogisticModel;
        var fits = Array.ConvertAll(pooled, cell => new CellFit(data, encoder, cell, earlier?.Find(cell.Tally.Cell, encoder)));
        var prior = earlier?.Prior ?? WeightPrior.Unlearned;
        using var memory = new DesignMemory(data.Contexts.Count);
        for (var round = 1; ; round++)
        {
            var precisions = prior.Precisions(encoder, pooling.LogVariance);
            var (squares, determined) = (new double[encoder.Columns], new double[encoder.Columns]);
            foreach (var fit in fits)
            {
                fit.Improve(precisions, memory, squares, determined, cancellation);
            }

            prior = WeightPrior.Learn(encoder, squares, determined);
            var implied = prior.Precisions(encoder, pooling.LogVariance);
            var change = precisions.Zip(implied, (was, now) => Math.Abs(Math.Log(now / was))).Average();
            if (change < Agreement || round == MostRounds)
            {
                return new LogisticModel(data.Problem, encoder, prior, Array.ConvertAll(fits, fit => fit.Finish(precisions)));
            }
        }
    }

    public IModel Load(BinaryReader reader, Problem problem) => LogisticModel.Read(reader, problem);
}
