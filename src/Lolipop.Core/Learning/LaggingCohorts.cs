using System.Collections;
using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Learning;

/// <summary>
/// What a cohort that never succeeds lacks may be a pair that disappointed the others, such as the door that is only its own
/// goal. So optimism believes less and less of the evidence that they lend it, until it has tried the pair itself.
/// </summary>
internal sealed class LaggingCohorts
{
    /// <summary>The evidence that is believed, times the root of the cohort's episodes.</summary>
    private const double Belief = 2;

    /// <summary>Bounds on cohorts × pairs: those that a fit tracks, and the untried ones that a snapshot keeps.</summary>
    private const int MostTracked = 64_000_000;

    private const int MostKept = 50_000;

    private readonly ContextPartition _partition;
    private readonly Dictionary<Cohort, Lag> _lags;
    private readonly int[] _features;

    private LaggingCohorts(ContextPartition partition, Dictionary<Cohort, Lag> lags)
    {
        _partition = partition;
        _lags = lags;
        _features = FeaturesOf(lags.Keys);
    }

    public static LaggingCohorts None { get; } = new(new ContextPartition([], []), []);

    public static LaggingCohorts Of(TrainingSet data, Experience experience)
    {
        // With one state, checking soon tries every action in every cohort.
        var problem = data.Problem;
        if (problem.States.Count == 1 || problem.Features.Count == 0)
        {
            return None;
        }

        var partition = ContextPartition.Fit(data);
        var lagging = Cohort.Lagging(data, partition, experience)
            .OrderByDescending(entry => entry.Episodes)
            .Take(MostTracked / (problem.States.Count * problem.Actions.Count))
            .ToList();
        var tried = TriedBy(lagging.Select(entry => entry.Cohort), data, partition);
        var known = data.VisitedCells().Select(cell => cell with { Layer = 0 }).Distinct().ToArray();
        var (lags, kept) = (new Dictionary<Cohort, Lag>(), 0);
        foreach (var (cohort, episodes) in lagging)
        {
            if (kept < MostKept && Array.FindAll(known, cell => !tried[cohort][cell.IndexIn(problem)]) is [_, ..] untried)
            {
                lags[cohort] = new Lag(Belief / Math.Sqrt(episodes), untried);
                kept += untried.Length;
            }
        }

        return lags.Count == 0 ? None : new LaggingCohorts(partition, lags);
    }

    public static LaggingCohorts Read(BinaryReader reader, Problem problem)
    {
        var partition = ContextPartition.Read(reader, format: 2);
        var lags = reader.ReadList(() => (
            Cohort: new Cohort(reader.ReadIndex(partition.Features), reader.ReadInt32()),
            Lag: new Lag(reader.ReadDouble(), reader.ReadList(() => Cell.Read(reader, problem)))));
        return new LaggingCohorts(partition, lags.DistinctBy(entry => entry.Cohort).ToDictionary());
    }

    public void Write(BinaryWriter writer)
    {
        _partition.Write(writer);
        writer.WriteList(_lags, entry =>
        {
            writer.WriteCount(entry.Key.Feature);
            writer.Write(entry.Key.Bin);
            writer.Write(entry.Value.MostEvidence);
            writer.WriteList(entry.Value.Untried, cell => cell.Write(writer));
        });
    }

    /// <summary>The most evidence to believe of each pair in a context, or null when none of its cohorts lags.</summary>
    public double[]? MostEvidence(Context context, ActionSets allowed)
    {
        double[]? most = null;
        foreach (var feature in _features)
        {
            if (_lags.TryGetValue(Cohort.Of(context.Values, _partition, feature), out var lag))
            {
                most ??= [.. Enumerable.Repeat(double.PositiveInfinity, allowed.States * allowed.Actions)];
                foreach (var cell in lag.Untried)
                {
                    var pair = allowed.Pair(cell.State, cell.Action);
                    most[pair] = Math.Min(most[pair], lag.MostEvidence);
                }
            }
        }

        return most;
    }

    private static int[] FeaturesOf(IEnumerable<Cohort> cohorts) => [.. cohorts.Select(cohort => cohort.Feature).Distinct()];

    private static Dictionary<Cohort, BitArray> TriedBy(IEnumerable<Cohort> cohorts, TrainingSet data, ContextPartition partition)
    {
        var (problem, episodes) = (data.Problem, data.Episodes);
        var tried = cohorts.ToDictionary(cohort => cohort, _ => new BitArray(problem.States.Count * problem.Actions.Count));
        foreach (var feature in FeaturesOf(tried.Keys))
        {
            foreach (var episode in episodes.Indices)
            {
                Pace.MayPause(episode);
                var cohort = Cohort.Of(episodes.Contexts[episodes.ContextOf(episode)], partition, feature);
                if (tried.TryGetValue(cohort, out var pairs))
                {
                    foreach (var step in episodes.StepsOf(episode))
                    {
                        pairs[new Cell(0, step.State, step.Action).IndexIn(problem)] = true;
                    }
                }
            }
        }

        return tried;
    }

    /// <summary>The most evidence to believe of the pairs that only other cohorts have tried.</summary>
    private sealed record Lag(double MostEvidence, Cell[] Untried);
}
