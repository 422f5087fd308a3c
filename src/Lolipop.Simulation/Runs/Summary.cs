using System.Globalization;

namespace Lolipop.Simulation.Runs;

/// <summary>
/// One agent's runs in an experiment. <paramref name="Model"/> says what the oracle fitted last in the first run.
/// </summary>
internal sealed record Summary(string Agent, IReadOnlyList<Run> Runs, string? Model)
{
    public Estimate Regret => Estimate.Of(Runs.Select(run => run.Regret));

    public Estimate MeanReward => Estimate.Of(Runs.Select(run => run.MeanReward));

    public double WorstRegret => Runs.Max(run => run.Regret);

    public double Fits => Runs.Average(run => run.Fits);

    /// <summary>Decide-and-learn rounds per second of one thread.</summary>
    public double EpisodesPerSecond => Runs.Sum(run => (double)run.Curve[^1].Episodes) / Runs.Sum(run => run.Seconds);

    /// <summary>The mean regret so far.</summary>
    public IReadOnlyList<(int Episodes, double Regret)> Curve =>
        [.. Runs[0].Curve.Select((point, i) => (point.Episodes, Runs.Average(run => run.Curve[i].Regret)))];
}

/// <summary>A mean over seeds. One seed gives no standard error.</summary>
internal readonly record struct Estimate(double Mean, double? StandardError)
{
    public static Estimate Of(IEnumerable<double> samples)
    {
        var values = samples.ToList();
        var mean = values.Average();
        var squares = values.Sum(value => (value - mean) * (value - mean));
        return new Estimate(mean, values.Count > 1 ? Math.Sqrt(squares / (values.Count - 1) / values.Count) : null);
    }

    public string Format(string format) => Mean.ToString(format, CultureInfo.InvariantCulture)
        + (StandardError is { } error ? " ± " + error.ToString(format, CultureInfo.InvariantCulture) : "");
}
