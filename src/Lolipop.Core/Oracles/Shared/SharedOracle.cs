using Lolipop.Core.Oracles.Amounts;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>
/// Learns across states, actions and steps through their features. One regression, the trend, predicts every cell, and each cell
/// departs from it as far as its own observations say. The trend is the costly part, and is kept while the data grows by little.
/// </summary>
internal sealed class SharedOracle : IWarmStartingOracle
{
    private const double GrowthThatAgesATrend = 1.12;

    public string Name => "shared";

    public IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation)
    {
        var earlier = previous as SharedModel;
        var kept = earlier?.Age.Suits(data, GrowthThatAgesATrend) == true ? earlier : null;
        var events = kept?.Trend.Events ?? Events.Find(data);
        var classified = RewardClasses.Except(data, events.ExactRewards);
        var tallies = Tally.Of(classified);
        var dispersion = earlier?.Departures.OfCells ?? Dispersion.Expected;
        var outlook = Outlook.Of(
            kept?.Trend ?? Trend.Fit(data, events, tallies, dispersion, earlier?.Trend, cancellation), tallies);
        var departures = DepartureFit.Fit(data, tallies, outlook, cancellation);
        var age = kept?.Age.Older() ?? FitAge.Of(data);
        return new SharedModel(
            data.Problem, outlook, departures, SharedAmounts.Fit(data, classified, events, kept?.Amounts), age);
    }

    public IModel Load(BinaryReader reader, Problem problem) => SharedModel.Read(reader, problem);
}
