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
    private const int MostSearched = 8;

    private readonly List<Result> _seen = [];
    private readonly List<double> _totals = [];
    private readonly Sighting[] _sightings;
    private Dictionary<Result, int>? _patternNumbers;

    private Tally(Cell cell, ReadOnlySpan<Observation> observations)
    {
        Cell = cell;
        _sightings = new Sighting[observations.Length];
        for (var i = 0; i < observations.Length; i++)
        {
            Pace.MayPause(i);
            var pattern = PatternOf(new Result(observations[i].Next, observations[i].Reward));
            CollectionsMarshal.AsSpan(_totals)[pattern]++;
            _sightings[i] = new Sighting(observations[i].Context, pattern);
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

    /// <summary>What each pattern showed.</summary>
    public IReadOnlyList<Result> Seen => _seen;

    /// <summary>The observations, oldest first.</summary>
    public ReadOnlySpan<Sighting> Sightings => _sightings;

    /// <summary>The expected count of each result over all contexts.</summary>
    public double[] Counts { get; }

    /// <summary>The observations of rewards and of next states over all contexts.</summary>
    public Evidence Evidence { get; }

    public static Tally[] Of(TrainingSet data) => [.. data.VisitedCells().Select(cell => new Tally(cell, data.At(cell)))];

    /// <summary>The sightings of each pattern in each context, for at most so many of the latest contexts.</summary>
    public Dictionary<int, double[]> ByContext(int most = int.MaxValue)
    {
        var counts = new Dictionary<int, double[]>();
        for (var i = _sightings.Length - 1; i >= 0 && counts.Count < most; i--)
        {
            var patterns = CollectionsMarshal.GetValueRefOrAddDefault(
                counts, _sightings[i].Context, out _) ??= new double[Patterns.Length];
            patterns[_sightings[i].Pattern]++;
        }

        return counts;
    }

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

    private static bool IsComplete(Result seen) => seen.Next != Observation.Unseen && !double.IsNaN(seen.Reward);

    // A partial sighting that fits no complete one is filled in: it is taken to end the episode, or to pay the reward nearest 0.
    private static Result[] ResultsBehind(List<Result> sightings)
    {
        var results = sightings.FindAll(IsComplete);
        var rewards = sightings.Select(seen => seen.Reward).Where(double.IsFinite).DefaultIfEmpty();
        foreach (var seen in sightings.Where(seen => !IsComplete(seen) && !results.Exists(seen.CouldBe)))
        {
            results.Add(new Result(
                Math.Max(seen.Next, Outcome.Ended), double.IsNaN(seen.Reward) ? rewards.MinBy(Math.Abs) : seen.Reward));
        }

        results.Sort();
        return [.. results];
    }

    private int[] Matches(Result seen) => IsComplete(seen)
        ? [Array.BinarySearch(Results, seen)]
        : [.. Enumerable.Range(0, Results.Length).Where(k => seen.CouldBe(Results[k]))];

    private int PatternOf(Result seen)
    {
        var pattern = _patternNumbers?.GetValueOrDefault(seen, -1) ?? _seen.IndexOf(seen);
        if (pattern >= 0)
        {
            return pattern;
        }

        _patternNumbers?.Add(seen, _seen.Count);
        _seen.Add(seen);
        _totals.Add(0);
        if (_seen.Count == MostSearched)
        {
            _patternNumbers = _seen.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        }

        return _seen.Count - 1;
    }
}

/// <summary>The results that an observation could have been, by index, and which parts of it were seen.</summary>
internal readonly record struct Pattern(int[] Results, bool ShowsReward, bool ShowsNext);

/// <summary>An observation, by the index of its pattern.</summary>
internal readonly record struct Sighting(int Context, int Pattern);
