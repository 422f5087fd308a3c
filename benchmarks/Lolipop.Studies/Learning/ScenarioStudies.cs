using Lolipop.Core.Learning;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Runs;
using Lolipop.Studies.Scenarios;

namespace Lolipop.Studies.Learning;

/// <summary>Regret on the scenarios, with seeds that played no part in choosing the constants.</summary>
internal static class ScenarioStudies
{
    private const int FirstSeed = 101;

    public static void Published()
    {
        var ucbvi = AgentKind.Baselines.Single(kind => kind.Name == "ucbvi");
        MarkdownTable.Header("Problem", "Episodes", "Regret", "Worst seed", "An episode at the end", "Tuned `ucbvi`");
        foreach (var scenario in Suites.Published.All)
        {
            var runs = Play(scenario, seeds: 10);
            var tuned = new Experiment(scenario, scenario.Episodes, Seeds: 2) { FirstSeed = FirstSeed };
            MarkdownTable.Row(
                Name(Suites.Published, scenario),
                $"{scenario.Episodes:N0}",
                Regret(runs),
                Worst(runs),
                $"{runs.Average(run => run.RegretAtEnd):F3}",
                tuned.Play(tuned.Tune(ucbvi)).Regret.Show());
        }
    }

    public static void Unkind()
    {
        const int seeds = 10;
        MarkdownTable.Header("Problem", "Regret", "Worst seed", $"Diagnostics in {seeds} runs", "No cover", "No audit");
        foreach (var scenario in Suites.Unkind.All)
        {
            var runs = Play(scenario, seeds);
            MarkdownTable.Row(
                Name(Suites.Unkind, scenario),
                Regret(runs),
                Worst(runs),
                Playing.Diagnostics(runs.Select(run => run.Final)),
                Regret(Play(scenario, seeds: 4, calibration: new() { UsesCover = false })),
                Regret(Play(scenario, seeds: 4, calibration: new() { UsesAudit = false })));
        }
    }

    public static void Described()
    {
        MarkdownTable.Header("Problem", "Regret with features", "Worst seed", "Last model");
        foreach (var scenario in Suites.Described.All)
        {
            var runs = Play(scenario, seeds: 4, withFeatures: true);
            MarkdownTable.Row(Name(Suites.Described, scenario), Regret(runs), Worst(runs), runs[0].Final.Description ?? "");
        }
    }

    private static List<ScenarioRun> Play(
        Scenario scenario, int seeds, bool withFeatures = false, Calibration? calibration = null) =>
    [
        .. Enumerable.Range(FirstSeed, seeds).AsParallel().AsOrdered()
            .Select(seed => ScenarioRun.Play(scenario, seed, withFeatures, calibration: calibration)),
    ];

    private static string Name(Suite suite, Scenario scenario) =>
        suite.HeldOut.Contains(scenario) ? $"{scenario.Name} †" : scenario.Name;

    private static string Regret(List<ScenarioRun> runs) => Estimate.Of(runs.Select(played => played.Run.Regret)).Show();

    private static string Worst(List<ScenarioRun> runs) => $"{runs.Max(played => played.Run.Regret):N0}";
}
