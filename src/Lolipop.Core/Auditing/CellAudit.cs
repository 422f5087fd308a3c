using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Counting;

namespace Lolipop.Core.Auditing;

/// <summary>
/// The best of several ways to part a cell's observations: those in the bins from one to before another, and the rest.
/// </summary>
internal readonly record struct Split(int First, int End, Difference Difference)
{
    public double LogOdds => Difference.LogOdds;

    public static Split Stronger(Split first, Split second) => second.LogOdds > first.LogOdds ? second : first;
}

/// <summary>The strongest split of some kind, and the strongest in which the part did much better than the rest.</summary>
internal readonly record struct Scan(Split Strongest, Split Promising)
{
    /// <summary>A smaller effect, in standard deviations, is left to ordinary checking.</summary>
    private const double LargeEffect = 0.4;

    /// <summary>
    /// Takes in a split. <paramref name="logPrior"/> makes it less promising, where it was unlikely to start with.
    /// </summary>
    public Scan With(Split split, double logPrior = 0) =>
        new(Split.Stronger(Strongest, split), split.Difference.Effect > LargeEffect
            ? Split.Stronger(Promising, split with { Difference = split.Difference with { LogOdds = split.LogOdds + logPrior } })
            : Promising);
}

/// <summary>Parts one cell's observations by each thing that shouldn't matter to them, and compares the parts.</summary>
internal sealed class CellAudit
{
    private const int FewestObservations = 3;
    private const double LikelySpan = 0.05;

    /// <summary>Logged probabilities are binned by half powers of two, down to about one in a thousand.</summary>
    private const int ProbabilityBins = 20;

    private readonly TrainingSet _data;
    private readonly List<int> _observations;
    private readonly Contrast _contrast;

    private CellAudit(TrainingSet data, Cell cell, List<int> observations, Contrast contrast)
    {
        _data = data;
        Cell = cell;
        _observations = observations;
        _contrast = contrast;
    }

    public Cell Cell { get; }

    public int Count => _observations.Count;

    /// <summary>
    /// The audit of a cell's observations that started by <paramref name="settled"/>, or null if they show nothing.
    /// </summary>
    public static CellAudit? Of(TrainingSet data, Cell cell, Miss[] misses, long settled)
    {
        if (data.At(cell).Length < FewestObservations || Result.Unanimous(data.At(cell)) is not null)
        {
            return null;
        }

        var (range, kept) = (data.RangeOf(cell), new List<int>(data.At(cell).Length));
        for (var index = range.Start.Value; index < range.End.Value; index++)
        {
            Pace.MayPause(index);
            var episode = data.Origins[index].Episode;
            if (float.IsFinite(misses[index].Residual)
                && (data.Episodes.TimeOf(episode) <= settled || data.Episodes.ModelVersionOf(episode) < 0))
            {
                kept.Add(index);
            }
        }

        return kept.Count >= FewestObservations && Contrast.Of(misses, kept) is { } contrast
            ? new CellAudit(data, cell, kept, contrast)
            : null;
    }

    /// <summary>When the observation at a place among this cell's started.</summary>
    public long TimeAt(int place) => _data.Episodes.TimeOf(OriginAt(place).Episode);

    /// <summary>
    /// The live observations from some place on, against those before it. A log is left out, since its order needn't be time's.
    /// </summary>
    public Scan ByTime()
    {
        var (live, recent, scan, next) = (ByBin(2, place => IsImported(place) ? 0 : 1)[1], default(Part), default(Scan), 1);
        for (var place = Count - 1; place > 0; place--)
        {
            if (!IsImported(place) && (recent += new Part(1, _contrast.Scores[place])).Count == next)
            {
                // A few lucky uses of an action that is often used span too little time to be a likely place for a change.
                var span = 1 - ((double)OriginAt(place - 1).Episode / _data.Episodes.Count);
                scan = scan.With(
                    new Split(place, Count, _contrast.Compare(recent, live - recent)), Math.Log(Math.Min(1, span / LikelySpan)));
                next += 1 + (Math.Min(recent.Count, live.Count - recent.Count) / 16);
            }
        }

        return scan;
    }

    public Scan ByStep() => Runs(ByBin(_data.Problem.Horizon, place => OriginAt(place).Step));

    /// <summary>The live observations against the imported ones.</summary>
    public Scan BySource()
    {
        var parts = ByBin(2, place => IsImported(place) ? 0 : 1);
        return default(Scan).With(new Split(1, 2, _contrast.Compare(parts[1], parts[0])));
    }

    /// <summary>
    /// Imported observations by their logged probability. It shouldn't matter once the context is known. If it does, the old
    /// system chose by something that the log lacks.
    /// </summary>
    public Scan ByLoggedProbability() => Runs(ByBin(ProbabilityBins, place =>
        LoggedProbability(place) is > 0 and var probability
            ? Math.Min(ProbabilityBins - 1, (int)(-2 * Math.Log2(probability)))
            : -1));

    public Scan ByContext(ContextBins bins) => Runs(ByBin(ContextBins.Count, place => bins.BinOf(ContextAt(place))));

    /// <summary>The audit of what is left of the misses once each bin's mean is taken off, or null if nothing is.</summary>
    public CellAudit? Within(ContextBins bins, Miss[] misses)
    {
        var places = Enumerable.Range(0, Count).ToList();
        var rest = new Miss[Count];
        foreach (var bin in places.GroupBy(place => bins.BinOf(ContextAt(place))))
        {
            var mean = bin.Average(place => misses[_observations[place]].Residual);
            foreach (var place in bin)
            {
                var miss = misses[_observations[place]];
                rest[place] = miss with { Residual = miss.Residual - mean, Expected = miss.Expected + mean };
            }
        }

        return Contrast.Of(rest, places) is { } contrast ? new CellAudit(_data, Cell, _observations, contrast) : null;
    }

    public IEnumerable<float> LoggedProbabilities() =>
        Enumerable.Range(0, Count).Select(LoggedProbability).Where(probability => probability > 0);

    private Origin OriginAt(int place) => _data.Origins[_observations[place]];

    private int ContextAt(int place) => _data.Observations[_observations[place]].Context;

    private bool IsImported(int place) => _data.Episodes.ModelVersionOf(OriginAt(place).Episode) < 0;

    private float LoggedProbability(int place)
    {
        var (episode, step) = OriginAt(place);
        var logged = _data.Episodes.LoggedProbabilitiesOf(episode);
        return step < logged.Length ? logged[step] : float.NaN;
    }

    private Part[] ByBin(int bins, Func<int, int> binOf)
    {
        var parts = new Part[bins];
        for (var place = 0; place < Count; place++)
        {
            Pace.MayPause(place);
            if (binOf(place) is >= 0 and var bin)
            {
                parts[bin] += new Part(1, _contrast.Scores[place]);
            }
        }

        return parts;
    }

    /// <summary>
    /// Compares runs of bins with the rest: from each bin that isn't empty, at lengths that grow by half, and to the end.
    /// </summary>
    private Scan Runs(Part[] bins)
    {
        var (all, scan) = (bins.Aggregate((sum, bin) => sum + bin), default(Scan));
        for (var first = 0; first < bins.Length; first++)
        {
            var (run, next) = (default(Part), 1);
            for (var end = first + 1; end <= bins.Length && bins[first].Count > 0; end++)
            {
                run += bins[end - 1];
                if (bins[end - 1].Count > 0 && (end - first >= next || end == bins.Length))
                {
                    scan = scan.With(new Split(first, end, _contrast.Compare(run, all - run)));
                    next = 1 + (3 * (end - first) / 2);
                }
            }
        }

        return scan;
    }
}
