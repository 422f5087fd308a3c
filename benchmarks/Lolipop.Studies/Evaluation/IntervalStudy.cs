using Lolipop.Simulation.Environments;

namespace Lolipop.Studies.Evaluation;

/// <summary>How often off-policy intervals cover the truth, and how wide they are.</summary>
internal static class IntervalStudy
{
    public static void Coverage()
    {
        MarkdownTable.Header(
            "World", "Log", "Fixed policies: worst coverage", "Mean width", "`best`: coverage", "Mean width", "Mean error");
        foreach (var name in (string[])["lock", "riverswim", "winback", "dunning"])
        {
            var trial = new IntervalTrial(World.Named(name));
            foreach (var ownLog in (bool[])[false, true])
            {
                var verdicts = Run(trial, ownLog, episodes: 2000, seeds: 200).ToLookup(verdict => verdict.Policy == "best");
                var (others, best) = (verdicts[false], verdicts[true]);
                MarkdownTable.Row(
                    name,
                    ownLog ? "Lolipop's own" : "Uniform",
                    $"{others.GroupBy(verdict => verdict.Policy).Min(CoveredShare):0.0%}",
                    $"{others.Average(verdict => verdict.Width):F3}",
                    $"{CoveredShare(best):0.0%}",
                    $"{best.Average(verdict => verdict.Width):F3}",
                    $"{best.Average(verdict => verdict.Estimate.Value - verdict.Truth):+0.000;-0.000;0.000}");
            }
        }
    }

    public static void Width()
    {
        MarkdownTable.Header("Policy", "True value", "Mean estimate", "Mean width");
        var verdicts = Run(new IntervalTrial(World.Named("dunning")), ownLog: false, episodes: 20_000, seeds: 20);
        foreach (var policy in verdicts.GroupBy(verdict => verdict.Policy))
        {
            MarkdownTable.Row(
                $"`{policy.Key}`",
                $"{policy.Average(verdict => verdict.Truth):F3}",
                $"{policy.Average(verdict => verdict.Estimate.Value):F3}",
                $"{policy.Average(verdict => verdict.Width):F3}");
        }
    }

    public static List<Verdict> Run(IntervalTrial trial, bool ownLog, int episodes, int seeds) =>
        [.. Enumerable.Range(1, seeds).AsParallel().AsOrdered().SelectMany(seed => trial.Run(ownLog, episodes, seed))];

    public static double CoveredShare(IEnumerable<Verdict> verdicts) => verdicts.Average(verdict => verdict.Covers ? 1.0 : 0);
}
