using System.Runtime.InteropServices;
using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Learning;

/// <summary>The episodes whose contexts are in one bin of one feature.</summary>
internal readonly record struct Cohort(int Feature, int Bin)
{
    /// <summary>Where this many of a cohort's episodes should have succeeded, having none is more than bad luck.</summary>
    private const double Overdue = 8;

    /// <summary>Where hardly any episode has succeeded, this share still might, over the number of cohorts.</summary>
    private const double UnseenShare = 4;

    /// <summary>Luck explains less in a deterministic problem, but its first states and its exploration still vary.</summary>
    private const double LeastLuck = 0.1;

    /// <summary>The first episodes show what playing in ignorance earns.</summary>
    private const int NaiveEpisodes = 100;

    public static Cohort Of(FeatureValues context, ContextPartition partition, int feature) =>
        new(feature, partition.BinOf(feature, context));

    /// <summary>
    /// The cohorts that are overdue a success, and their sizes. A success is a return that is nearer to the best so far than to
    /// the first episodes'. While the range allows a gain and hardly any episode has made one, it is any gain.
    /// </summary>
    public static IEnumerable<(Cohort Cohort, int Episodes)> Lagging(
        TrainingSet data, ContextPartition partition, Experience experience)
    {
        var returns = data.Episodes.Returns.ToArray();
        var naive = returns.Take(NaiveEpisodes).Order().ToList();
        var isSearching = data.Problem.Returns.High > 0 && returns.Count(total => total > 0) < Overdue;
        var bar = isSearching ? 0 : (naive[naive.Count / 2] + experience.High) / 2;
        var luck = Math.Clamp(experience.Novelty / Calibration.Default.Novelty, LeastLuck, 1);
        var rate = returns.Count(total => total > bar) / (luck * returns.Length);
        return from feature in Enumerable.Range(0, partition.Features)
               let cohorts = Tally(data.Episodes, partition, feature, episode => returns[episode] > bar)
               from cohort in cohorts
               let expected = cohort.Value.Episodes * (isSearching ? UnseenShare / cohorts.Count : rate)
               where cohort.Value.Successes == 0 && expected > Overdue
               select (cohort.Key, cohort.Value.Episodes);
    }

    private static Dictionary<Cohort, (int Episodes, int Successes)> Tally(
        TrajectoryTable episodes, ContextPartition partition, int feature, Predicate<int> succeeded)
    {
        var cohorts = new Dictionary<Cohort, (int Episodes, int Successes)>();
        foreach (var episode in episodes.Indices)
        {
            Pace.MayPause(episode);
            var cohort = Of(episodes.Contexts[episodes.ContextOf(episode)], partition, feature);
            ref var tally = ref CollectionsMarshal.GetValueRefOrAddDefault(cohorts, cohort, out _);
            tally.Episodes++;
            tally.Successes += succeeded(episode) ? 1 : 0;
        }

        return cohorts;
    }
}
