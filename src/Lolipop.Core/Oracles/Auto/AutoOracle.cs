using Lolipop.Core.Oracles.Logistic;
using Lolipop.Core.Oracles.Tabular;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Oracles.Auto;

/// <summary>
/// Chooses among tabular, logistic and logistic with interactions by their error on held-out episodes. The contest is held
/// again whenever half as many episodes again have arrived; in between, only its winner is fitted.
/// </summary>
internal sealed class AutoOracle : IWarmStartingOracle
{
    private const byte Format = 1;
    private const int Tabular = 0;
    private const int Logistic = 1;
    private const int Interactions = 2;

    private const int FewestForContest = 60;
    private const int MostForContest = 40_000;
    private const int FitsBetweenContests = 10;
    private const int MostTabularContexts = 500;

    private static readonly IOfflineOracle[] Candidates =
        [new TabularOracle(), new LogisticOracle(), new LogisticOracle(products: true)];

    public string Name => LearnerSpec.AutoOracle;

    public IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation)
    {
        var (episodes, last) = (data.Episodes.Count, previous as Choice);
        if (last is { Contested: > 0 } && episodes < 1.5 * last.Contested && last.Fits < FitsBetweenContests)
        {
            return last with { Model = Fit(last.Index, data, last.Model, cancellation), Fits = last.Fits + 1 };
        }

        var entrants = Entrants(data);
        var contested = episodes >= FewestForContest && entrants.Count > 1;
        var (winner, start) = contested ? Contest(entrants, data, last, cancellation) : (entrants[0], last?.Model);
        return new Choice(winner, Fit(winner, data, start, cancellation), contested ? episodes : 0, Fits: 1);
    }

    public IModel Load(BinaryReader reader, Problem problem)
    {
        reader.ExpectVersion(Format, "auto model");
        var (index, contested, fits) =
            (reader.ReadIndex(Candidates.Length), reader.ReadIndex(int.MaxValue), reader.ReadIndex(int.MaxValue));
        return new Choice(index, Candidates[index].Load(reader, problem), contested, fits);
    }

    private static IModel Fit(int index, TrainingSet data, IModel? previous, CancellationToken cancellation) =>
        Candidates[index] is IWarmStartingOracle warm
            ? warm.Fit(data, previous, cancellation)
            : Candidates[index].Fit(data, cancellation);

    /// <summary>The candidates that suit the features, the favourite first.</summary>
    private static List<int> Entrants(TrainingSet data) => data.Problem.Features switch
    {
        [] => [Tabular],
        [{ Kind: FeatureKind.Category }] => [Tabular, Logistic],
        _ => data.Contexts.Count <= Math.Min(MostTabularContexts, data.Episodes.Count / 3)
            ? [Logistic, Interactions, Tabular]
            : [Logistic, Interactions],
    };

    // A challenger must win by a standard error, so that noise doesn't unseat the favourite.
    private static (int Index, IModel? Model) Contest(
        List<int> entrants, TrainingSet data, Choice? last, CancellationToken cancellation)
    {
        var recent = data.Episodes.Latest(MostForContest);
        var training = data.With(recent.Pick(recent.Indices.Where(index => !IsHeldOut(index))));
        var heldOut = recent.Pick(recent.Indices.Where(IsHeldOut)).ToList();
        var scale = data.IgnoresRewards ? double.PositiveInfinity : RewardScale(heldOut);
        (int Index, IModel? Model, double[]? Errors) best = default;
        foreach (var index in entrants)
        {
            var model = Fit(index, training, last?.Index == index ? last.Model : null, cancellation);
            var errors = PredictionError.Of(
                data.Problem, heldOut, context => ModelLayers.Estimate(data.Problem, model, data.Layers, context), scale);
            if (best.Errors is null || IsClearlyLower(errors, best.Errors))
            {
                best = (index, model, errors);
            }
        }

        return (best.Index, best.Model);
    }

    private static bool IsHeldOut(int episode) => episode % 4 == 3;

    // Rewards count as much as next states do, however small or rare they are.
    private static double RewardScale(List<Trajectory> episodes)
    {
        var rewards = episodes.SelectMany(episode => episode.Steps, (_, step) => step.Reward)
            .Where(double.IsFinite)
            .DefaultIfEmpty()
            .ToList();
        var mean = rewards.Average();
        return Math.Sqrt(rewards.Average(reward => (reward - mean) * (reward - mean))) is var deviation and > 0
            ? 2 * deviation
            : double.PositiveInfinity;
    }

    private static bool IsClearlyLower(double[] challenger, double[] holder)
    {
        var gains = holder.Zip(challenger, (held, challenged) => held - challenged).ToList();
        var mean = gains.Average();
        return mean > Math.Sqrt(gains.Average(gain => (gain - mean) * (gain - mean)) / gains.Count);
    }

    /// <summary>The winner's model, the size of the data at the last contest (0 before the first), and the fits since.</summary>
    private sealed record Choice(int Index, IModel Model, int Contested, int Fits) : IModel
    {
        public string Description => Model.Description;

        public void Predict(Context context, int layer, Forecast forecast) => Model.Predict(context, layer, forecast);

        public void Save(BinaryWriter writer)
        {
            writer.Write(Format);
            writer.WriteCount(Index);
            writer.WriteCount(Contested);
            writer.WriteCount(Fits);
            Model.Save(writer);
        }
    }
}
