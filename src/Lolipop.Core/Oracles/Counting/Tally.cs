using System.Runtime.InteropServices;
using Lolipop.Core.Numerics;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Oracles.Counting;

/// <summary>
/// One cell's observations as a classification problem. An observation that lacks its next state or its reward doesn't
/// name one <see cref="Result"/> but a set of them, so each observation is a sighting of a <see cref="Pattern"/>.
/// </summary>
internal sealed class Tally
{
    private readonly double[] _levels;
    private readonly int[] _patternNumbers;
    private readonly List<Result> _seen = [];
    private readonly List<double> _totals = [];
    private readonly List<Sighting> _sightings;

    private Tally(Cell cell, ReadOnlySpan<Observation> observations, int states)
    {
        (Cell, _levels, _sightings) = (cell, RewardLevels.Of(observations), new List<Sighting>(observations.Length));
        _patternNumbers = new int[(states - Observation.Unseen) * (_levels.Length + 1)];
        foreach (var observation in observations)
        {
            Pace.MayPause(_sightings.Count);
            var (level, above) = double.IsNaN(observation.Reward) ? (-1, 0) : RewardLevels.Locate(_levels, observation.Reward);
            Add(observation, level, 1 - above);
            if (above > 0)
            {
                Add(observation, level + 1, above);
            }
        }

        Results = ResultsBehind(_seen);
        Patterns =
            [.. _seen.Select(seen => new Pattern(Matches(seen), !double.IsNaN(seen.Reward), seen.Next != Observation.Unseen))];
        Counts = Attribute([.. _totals], prior: null);
        Evidence = EvidenceOf([.. _totals]);
    }

    public Cell Cell { get; }

    /// <summary>The classes, ascending.</summary>
    public Result[] Results { get; }

    public Pattern[] Patterns { get; }

    /// <summary>The observations, oldest first.</summary>
    public ReadOnlySpan<Sighting> Sightings => CollectionsMarshal.AsSpan(_sightings);

    /// <summary>The expected count of each result over all contexts.</summary>
    public double[] Counts { get; }

    /// <summary>The observations of rewards and of next states over all contexts.</summary>
    public Evidence Evidence { get; }

    public static Tally[] Of(TrainingSet data) =>
        [.. data.VisitedCells()
            .Select(cell => new Tally(cell, data.At(cell.Layer, cell.State, cell.Action), data.Problem.States.Count))];

    /// <summary>
    /// Turns counts of patterns into expected counts of results, sharing partial sightings as the complete ones are shared.
    /// </summary>
    /// <param name="patternCounts">The sightings of each pattern.</param>
    /// <param name="prior">Shares, by result, that count as one more complete sighting.</param>
    public double[] Attribute(double[] patternCounts, double[]? prior)
    {
        var (shares, counts) = (new double[Results.Length], new double[Results.Length]);
        for (var k = 0; k < shares.Length; k++)
        {
            shares[k] = (prior?[k] ?? 0) + 1e-9;
        }

        for (var p = 0; p < Patterns.Length; p++)
        {
            shares[Patterns[p].Results[0]] += Patterns[p] is { ShowsReward: true, ShowsNext: true } ? patternCounts[p] : 0;
        }

        for (var p = 0; p < Patterns.Length; p++)
        {
            var total = 0.0;
            foreach (var k in Patterns[p].Results)
            {
                total += shares[k];
            }

            foreach (var k in Patterns[p].Results)
            {
                counts[k] += patternCounts[p] * shares[k] / total;
            }
        }

        return counts;
    }

    public Evidence EvidenceOf(double[] patternCounts)
    {
        var (rewards, transitions) = (0.0, 0.0);
        for (var p = 0; p < Patterns.Length; p++)
        {
            rewards += Patterns[p].ShowsReward ? patternCounts[p] : 0;
            transitions += Patterns[p].ShowsNext ? patternCounts[p] : 0;
        }

        return new Evidence(rewards, transitions);
    }

    private static bool Fits(Result seen, Result result) =>
        (seen.Next == Observation.Unseen || seen.Next == result.Next)
            && (double.IsNaN(seen.Reward) || seen.Reward == result.Reward);

    private static bool IsComplete(Result seen) => seen.Next != Observation.Unseen && !double.IsNaN(seen.Reward);

    // A partial sighting that fits no complete one is filled in: it is taken to end the episode, or to pay the reward nearest 0.
    private Result[] ResultsBehind(List<Result> sightings)
    {
        var results = sightings.FindAll(IsComplete);
        foreach (var seen in sightings.Where(seen => !IsComplete(seen) && !results.Exists(result => Fits(seen, result))))
        {
            results.Add(new Result(
                Math.Max(seen.Next, Outcome.Ended), double.IsNaN(seen.Reward) ? _levels.MinBy(Math.Abs) : seen.Reward));
        }

        results.Sort();
        return [.. results];
    }

    private int[] Matches(Result seen) => IsComplete(seen)
        ? [Array.BinarySearch(Results, seen)]
        : [.. Enumerable.Range(0, Results.Length).Where(k => Fits(seen, Results[k]))];

    private void Add(Observation observation, int level, double weight)
    {
        // Patterns are numbered from 1, so that 0 is one that hasn't been seen.
        ref var number = ref _patternNumbers[((observation.Next - Observation.Unseen) * (_levels.Length + 1)) + level + 1];
        if (number == 0)
        {
            _seen.Add(new Result(observation.Next, level < 0 ? double.NaN : _levels[level]));
            _totals.Add(0);
            number = _seen.Count;
        }

        CollectionsMarshal.AsSpan(_totals)[number - 1] += weight;
        _sightings.Add(new Sighting(observation.Context, number - 1, weight));
    }
}

/// <summary>The results that an observation could have been, by index, and which parts of it were seen.</summary>
internal readonly record struct Pattern(int[] Results, bool ShowsReward, bool ShowsNext);

/// <summary>An observation, or the share of one that goes to a reward level.</summary>
internal readonly record struct Sighting(int Context, int Pattern, double Weight);
