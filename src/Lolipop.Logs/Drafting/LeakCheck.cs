using Lolipop.Core.Evaluation;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Logs.Drafting;

/// <summary>
/// Looks for features that give the outcome away. What is really known beforehand seldom explains half of how returns differ,
/// whatever is done, while what was recorded afterwards often does.
/// </summary>
internal static class LeakCheck
{
    private const double SuspectShare = 0.5;
    private const int FewEpisodes = 50;
    private const int Ranges = 16;

    public static IEnumerable<string> Warn(Problem problem, IReadOnlyList<Trajectory> sample)
    {
        double[] returns = [.. sample.Select(episode => episode.Return)];
        if (returns.Length < FewEpisodes)
        {
            yield break;
        }

        // Where successes differ in size, a column may give away only whether there was one.
        var commonest = returns.CountBy(total => total).MaxBy(entry => entry.Value).Key;
        var unusual = Array.ConvertAll(returns, total => total == commonest ? 0.0 : 1);
        foreach (var feature in problem.Features)
        {
            var groups = GroupsOf(feature, sample);
            if (Math.Max(Explained(groups, returns), Explained(groups, unusual)) is var share and >= SuspectShare)
            {
                yield return $"Warning: {Wording.Quote(feature.Name)} gives the outcome away: alone, it explains "
                    + $"{Wording.Number(Math.Round(100 * share))}% of how returns differ. Remove it unless it is known "
                    + "before the first action.";
            }
        }
    }

    private static int[] GroupsOf(Feature feature, IReadOnlyList<Trajectory> sample)
    {
        if (feature.Kind != FeatureKind.Number)
        {
            var texts = sample.Select(episode => episode.Context.Values.CategoryAt(feature.Slot) ?? "").ToList();
            var groups = texts.Distinct().Index().ToDictionary(text => text.Item, text => text.Index);
            return [.. texts.Select(text => groups[text])];
        }

        // Cuts among the different values too, so that a rare few aren't lost among many zeros.
        double[] sorted = [.. sample.Select(episode => episode.Context.Number(feature)).OfType<double>().Order()];
        double[] cuts = [.. Quantiles(sorted).Union(Quantiles([.. sorted.Distinct()])).Order()];
        return [.. sample.Select(episode => episode.Context.Number(feature) is { } number
            ? cuts.Count(cut => cut < number)
            : -1)];
    }

    private static IEnumerable<double> Quantiles(double[] sorted) =>
        Enumerable.Range(0, sorted.Length == 0 ? 0 : Ranges).Select(range => sorted[range * sorted.Length / Ranges]);

    /// <summary>R², with each value predicted by the others of its group.</summary>
    private static double Explained(int[] groups, double[] values)
    {
        var all = values.Aggregate(default(Moments), (sofar, value) => sofar.With(value));
        var byGroup = groups.Zip(values)
            .AggregateBy(entry => entry.First, default(Moments), (sofar, entry) => sofar.With(entry.Second)).ToDictionary();
        var error = groups.Zip(values, (group, value) =>
        {
            var (count, sum, _) = byGroup[group];
            return Math.Pow(value - (count > 1 ? (sum - value) / (count - 1) : all.Mean), 2);
        }).Sum();
        return all.Scatter > 1e-12 * all.SumOfSquares ? 1 - (error / all.Scatter) : 0;
    }
}
