using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>A regularised multinomial logistic regression for each cell, with the regularisation learned from the data.</summary>
/// <param name="richness">What the regressions have besides each feature's plain effect.</param>
internal sealed class LogisticOracle(Richness richness = Richness.Plain) : IWarmStartingOracle
{
    private const int MostRounds = 4;

    /// <summary>
    /// Until the data has grown this much, the columns and the prior are kept, and so are the cells that have changed little.
    /// </summary>
    private const double GrowthThatAgesAPrior = 1.25;

    /// <summary>The fit is repeated under the prior that it implies until they agree this well, in logs.</summary>
    private const double Agreement = 0.3;

    public string Name => "logistic";

    public IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation)
    {
        var (pooled, pooling) = ActionPooling.Estimate(Tally.Of(data), tally => tally.Counts);
        var earlier = previous as LogisticModel;
        var recent = earlier?.Age.Suits(data, GrowthThatAgesAPrior) == true ? earlier : null;
        var encoder = EncoderFor(data, recent);
        using var memory = new DesignMemory(data.Contexts.Count);
        var sources = Array.ConvertAll(encoder.Keys, key => Array.IndexOf(earlier?.Encoder.Keys ?? [], key));
        return recent?.Encoder.Keys.SequenceEqual(encoder.Keys) == true ? FitChangedCells(recent) : FitAll();

        LogisticModel FitChangedCells(LogisticModel kept)
        {
            var precisions = kept.Prior.Precisions(kept.Encoder, pooling.LogVariance);
            var cells = Array.ConvertAll(pooled, cell =>
            {
                var before = kept.Find(cell.Tally.Cell);
                if (before?.Suits(cell.Tally) == true)
                {
                    return before;
                }

                var fit = new CellFit(data, kept.Encoder, cell, before, sources);
                fit.Improve(precisions, memory, cancellation);
                return fit.Finish(precisions);
            });
            return new LogisticModel(data.Problem, kept.Encoder, kept.Prior, cells, kept.Age.Older());
        }

        LogisticModel FitAll()
        {
            var fits = Array.ConvertAll(
                pooled, cell => new CellFit(data, encoder, cell, earlier?.Find(cell.Tally.Cell), sources));
            var prior = earlier?.Prior ?? WeightPrior.Unlearned;
            for (var round = 1; ; round++)
            {
                var precisions = prior.Precisions(encoder, pooling.LogVariance);
                var (squares, determined) = (new double[encoder.Columns], new double[encoder.Columns]);
                Array.ForEach(fits, fit => fit.Improve(precisions, memory, squares, determined, cancellation));
                prior = WeightPrior.Learn(encoder, squares, determined);
                var implied = prior.Precisions(encoder, pooling.LogVariance);
                var change = precisions.Zip(implied, (was, now) => Math.Abs(Math.Log(now / was))).Average();
                if (change < Agreement || round == MostRounds)
                {
                    return new LogisticModel(
                        data.Problem, encoder, prior, Array.ConvertAll(fits, fit => fit.Finish(precisions)), FitAge.Of(data));
                }
            }
        }
    }

    public IModel Load(BinaryReader reader, Problem problem) => LogisticModel.Read(reader, problem);

    /// <summary>A recent model's encoder while the newest contexts show nothing that it lacks, and else a new one.</summary>
    private ContextEncoder EncoderFor(TrainingSet data, LogisticModel? recent)
    {
        const int olderContexts = 200;
        if (recent?.Encoder.Richness == richness)
        {
            var newest = olderContexts + data.Observations.Length - recent.Age.Observations;
            if (newest < data.Contexts.Count && recent.Encoder.Covers(FeatureSurvey.Of(data, data.Contexts.Count - newest)))
            {
                return recent.Encoder;
            }
        }

        return ContextEncoder.Fit(FeatureSurvey.Of(data), richness);
    }
}
