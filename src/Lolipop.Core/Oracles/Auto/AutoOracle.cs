using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles.Amounts;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Oracles.Logistic;
using Lolipop.Core.Oracles.Shared;
using Lolipop.Core.Oracles.Tabular;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Auto;

/// <summary>
/// Chooses among the other oracles by their error on held-out episodes. The contest is held again as the data grows, less and
/// less often; in between, only its winner is fitted.
/// </summary>
internal sealed class AutoOracle : IWarmStartingOracle
{
    private const byte Format = 2;
    private const int FewestForContest = 60;
    private const int MostForContest = 40_000;
    private const int MostTabularRows = 500;
    private const int MostSharedCells = 25_000;

    /// <summary>Fewer pairs than this are soon learned apart, so sharing has to prove itself, and early.</summary>
    private const int ManyPairs = 12;

    private const int Early = 600;

    /// <summary>Up to here a contest follows a growth of the data by half, and later a doubling.</summary>
    private const int Young = 2000;

    /// <summary>With a window the data stops growing, and yet turns over.</summary>
    private const int FitsBetweenContests = 25;

    private static readonly IWarmStartingOracle[] Oracles =
    [
        new TwoPartOracle(new TabularOracle()),
        new TwoPartOracle(new LogisticOracle()),
        new TwoPartOracle(new LogisticOracle(Richness.Products)),
        new TwoPartOracle(new LogisticOracle(Richness.Curves)),
        new TwoPartOracle(new LogisticOracle(Richness.Curves | Richness.Products)),
        new SharedOracle(),
    ];

    /// <summary>The numbers are stored, and index <see cref="Oracles"/>.</summary>
    private enum Candidate
    {
        Tabular = 0,
        Logistic = 1,
        Interactions = 2,
        Curves = 3,
        CurvesAndInteractions = 4,
        Shared = 5,
    }

    public string Name => "auto";

    public IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation)
    {
        var (episodes, last) = (data.Episodes.Count, previous as Choice);
        var canShare = CanShare(data);
        if (last is { Contested: > 0, Fits: < FitsBetweenContests }
            && episodes < (episodes < Young ? 1.5 : 2) * last.Contested
            && last.CouldShare == canShare)
        {
            return last with { Model = Oracles[(int)last.Winner].Fit(data, last.Model, cancellation), Fits = last.Fits + 1 };
        }

        var entrants = Entrants(data, last?.Winner, canShare);
        var contested = episodes >= FewestForContest && entrants.Count > 1;
        var (winner, models) = contested ? Contest(entrants, data, last, cancellation) : (entrants[0], []);
        var start = last?.Winner == winner ? last.Model : models.GetValueOrDefault(winner);
        return new Choice(winner, Oracles[(int)winner].Fit(data, start, cancellation), contested ? episodes : 0, Fits: 1)
        {
            CouldShare = canShare,
            ForUntried = winner == Candidate.Shared ? null : models.GetValueOrDefault(Candidate.Shared),
        };
    }

    public IModel Load(BinaryReader reader, Problem problem)
    {
        var format = reader.ReadVersion(Format, "auto model");
        var (winner, contested, fits) =
            (reader.ReadIndex(Oracles.Length), reader.ReadIndex(int.MaxValue), reader.ReadIndex(int.MaxValue));
        var couldShare = format > 1 && reader.ReadBoolean();
        var forUntried = format > 1 && reader.ReadBoolean() ? SharedModel.Read(reader, problem) : null;
        return new Choice((Candidate)winner, Oracles[winner].Load(reader, problem), contested, fits)
        {
            CouldShare = couldShare,
            ForUntried = forUntried,
        };
    }

    /// <summary>The shared model predicts every cell for every new context, which a very large problem can't afford.</summary>
    private static bool CanShare(TrainingSet data)
    {
        var problem = data.Problem;
        var isDescribed = (problem.States.Count > 2 && !problem.StateFeatures.IsEmpty)
            || (problem.Actions.Count > 2 && !problem.ActionFeatures.IsEmpty);
        var cells = (long)problem.Allowed.Count * (data.LayersAreSteps ? data.Layers : 1);
        return isDescribed && cells <= MostSharedCells && !IsDeterministic(data);
    }

    /// <summary>
    /// Whether nearly every cell always does the same, and not all the same thing, as they would while a reward is merely rare.
    /// One look then settles a cell exactly, and finds what no trend foresees, such as the one square where a delivery pays.
    /// </summary>
    private static bool IsDeterministic(TrainingSet data)
    {
        const int fewestResults = 10;
        const int unanimousForEachOther = 20;
        var results = data.VisitedCells().Where(cell => data.At(cell).Length > 1).Select(cell => Result.Unanimous(data.At(cell)))
            .ToList();
        return results.Distinct().Count() > fewestResults
            && results.Count > unanimousForEachOther * results.Count(result => result is null);
    }

    /// <summary>
    /// The candidates that suit the features, the favourite first. Regressions are one change from the last winner.
    /// </summary>
    private static List<Candidate> Entrants(TrainingSet data, Candidate? last, bool canShare)
    {
        var features = data.Problem.Features;
        List<Candidate> regressions = last switch
        {
            Candidate.Interactions => [Candidate.Logistic, Candidate.Interactions, Candidate.CurvesAndInteractions],
            Candidate.Curves => [Candidate.Logistic, Candidate.Curves, Candidate.CurvesAndInteractions],
            Candidate.CurvesAndInteractions => [Candidate.Interactions, Candidate.Curves, Candidate.CurvesAndInteractions],
            _ => [Candidate.Logistic, Candidate.Interactions, Candidate.Curves],
        };
        if (features.All(feature => feature.Kind != FeatureKind.Number))
        {
            regressions = [Candidate.Logistic, Candidate.Interactions];
        }

        List<Candidate> apart = features switch
        {
            [] => [Candidate.Tabular],
            [{ Kind: FeatureKind.Category }] when IsDeterministic(data) => [Candidate.Tabular],
            [{ Kind: FeatureKind.Category }] => [Candidate.Tabular, Candidate.Logistic],
            _ => FitsInTable(data) ? [.. regressions, Candidate.Tabular] : regressions,
        };
        return !canShare ? apart
            : last == Candidate.Shared || data.Problem.Allowed.Count >= ManyPairs ? [Candidate.Shared, .. apart]
            : data.Episodes.Count < Early ? [.. apart, Candidate.Shared]
            : apart;
    }

    private static bool FitsInTable(TrainingSet data) =>
        Math.Min(data.Contexts.Count, ContextPartition.Fit(data).Rows) <= Math.Min(MostTabularRows, data.Episodes.Count / 3);

    // Each starts from its own last model, or else from the best so far.
    private static (Candidate Winner, Dictionary<Candidate, IModel> Models) Contest(
        List<Candidate> entrants, TrainingSet data, Choice? last, CancellationToken cancellation)
    {
        var first = data.Episodes.Count - MostForContest;
        var training = data.Where(episode => episode >= first && !IsHeldOut(episode));
        var heldOut = data.Where(episode => episode >= first && IsHeldOut(episode));
        var scale = data.IgnoresRewards ? double.PositiveInfinity : RewardScale(heldOut);
        var (best, models) = (entrants[0], new Dictionary<Candidate, IModel>());
        double[]? lowest = null;
        foreach (var candidate in entrants)
        {
            var start = candidate == last?.Winner ? last.Model : models.GetValueOrDefault(best);
            var model = models[candidate] = Oracles[(int)candidate].Fit(training, start, cancellation);
            var errors = PredictionError.Of(heldOut, _ => model, scale, cancellation);
            if (lowest is null || IsClearlyLower(errors, lowest, Margin(candidate, best)))
            {
                best = candidate;
                lowest = errors;
            }
        }

        return (best, models);
    }

    /// <summary>
    /// The standard errors that a challenger must win by, so that noise doesn't unseat the favourite. Held-out episodes come from
    /// what was played, and say little of the rest. So sharing is given up reluctantly, since only it predicts untried pairs, and
    /// curves are taken up eagerly, since only they make a learner look between the values that it knows.
    /// </summary>
    private static double Margin(Candidate challenger, Candidate holder) =>
        holder == Candidate.Shared ? 2 : challenger == Candidate.Curves ? -0.5 : 1;

    private static bool IsHeldOut(int episode) => episode % 4 == 3;

    // Rewards count as much as next states do, however small or rare they are.
    private static double RewardScale(TrainingSet data)
    {
        var rewards = default(Spread);
        foreach (var observation in data.Observations)
        {
            rewards = double.IsNaN(observation.Reward) ? rewards : rewards + observation.Reward;
        }

        return rewards.Variance > 0 ? 2 * Math.Sqrt(rewards.Variance) : double.PositiveInfinity;
    }

    private static bool IsClearlyLower(double[] challenger, double[] holder, double standardErrors)
    {
        var gains = holder.Zip(challenger).Aggregate(default(Spread), (sum, errors) => sum + (errors.First - errors.Second));
        return gains.Mean > standardErrors * Math.Sqrt(gains.Variance / gains.Count);
    }

    /// <summary>The winner and its model.</summary>
    /// <param name="Winner">The oracle that is in use.</param>
    /// <param name="Model">Its model.</param>
    /// <param name="Contested">The episodes at the last contest, or 0 before the first.</param>
    /// <param name="Fits">The fits since.</param>
    private sealed record Choice(Candidate Winner, IModel Model, int Contested, int Fits) : IModel
    {
        /// <summary>Whether states or actions had features at the last contest.</summary>
        public bool CouldShare { get; init; }

        /// <summary>
        /// That contest's shared model, if it lost. It still judges the pairs that the winner knows nothing of.
        /// </summary>
        public IModel? ForUntried { get; init; }

        public string Description => Model.Description;

        public void Predict(Context context, int layer, Forecast forecast)
        {
            Model.Predict(context, layer, forecast);
            if (ForUntried is not null && forecast.NeedsEvidence && forecast.AskAgainForTheUnset())
            {
                ForUntried.Predict(context, layer, forecast);
            }
        }

        public void Save(BinaryWriter writer)
        {
            writer.Write(Format);
            writer.WriteCount((int)Winner);
            writer.WriteCount(Contested);
            writer.WriteCount(Fits);
            writer.Write(CouldShare);
            writer.Write(ForUntried is not null);
            ForUntried?.Save(writer);
            Model.Save(writer);
        }
    }
}
