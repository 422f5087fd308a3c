using Lolipop.Core.Learning;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;

namespace Lolipop.Studies.Learning;

/// <summary>Regret on the simulated worlds.</summary>
internal static class RegretStudies
{
    private const string ChartPath = "regret.svg";

    /// <summary>
    /// Every learner on the worlds with a peer's figure. It also draws their curves, in the current folder.
    /// </summary>
    public static void Peers()
    {
        AgentKind[] kinds = [AgentKind.Lolipop, .. AgentKind.Baselines];
        var (panels, ratios) = (new List<(string, IReadOnlyList<Summary>)>(), new List<double>());
        MarkdownTable.Header(["World", .. kinds.Select(kind => kind.Name), "Best peer", "Lolipop ÷ peer"]);
        foreach (var (world, peer) in Playing.Peers)
        {
            var summaries = Array.ConvertAll(kinds, kind => Playing.On(world).PlayTuned(kind));
            panels.Add((world, summaries));
            ratios.Add(summaries[0].Regret.Mean / peer);
            MarkdownTable.Row([world, .. summaries.Select(summary => summary.Regret.Show()), $"{peer}", $"{ratios[^1]:F2}"]);
        }

        Console.WriteLine($"\nGeometric mean of the last column: {ratios.GeometricMean():F2}");
        File.WriteAllText(ChartPath, RegretChart.Draw(panels));
    }

    /// <summary>Lolipop alone on the same worlds, and the runs in which it reported something though nothing was wrong.</summary>
    public static void Calm()
    {
        var ratios = new List<double>();
        MarkdownTable.Header("World", "Regret", "Worst seed", "Best peer", "Lolipop ÷ peer", "Runs with diagnostics");
        foreach (var (world, peer) in Playing.Peers)
        {
            var experiment = Playing.On(world);
            var agents = new List<Agent>();
            var summary = experiment.Play(new AgentKind("lolipop", learner => Kept(new LolipopAgent(learner))));
            ratios.Add(summary.Regret.Mean / peer);
            var diagnostics = Playing.Diagnostics(agents.Select(agent => agent.Snapshot));
            MarkdownTable.Row(
                world, summary.Regret.Show(), $"{summary.WorstRegret:N0}", $"{peer}", $"{ratios[^1]:F2}", diagnostics);

            Agent Kept(Agent agent)
            {
                agents.Add(agent);
                return agent;
            }
        }

        Console.WriteLine($"\nGeometric mean of Lolipop ÷ peer: {ratios.GeometricMean():F2}");
    }

    /// <summary>The remaining built-in worlds, each of which is awkward in one way.</summary>
    public static void AwkwardWorlds()
    {
        AgentKind[] kinds = [AgentKind.Lolipop, .. AgentKind.Baselines.Where(kind => kind.Name != "myopic")];
        MarkdownTable.Header(["World", .. kinds.Select(kind => kind.Name)]);
        foreach (var world in World.BuiltIn.Except(Playing.Peers.Select(peer => peer.World)))
        {
            MarkdownTable.Row([world, .. kinds.Select(kind => Playing.On(world, seeds: 5).PlayTuned(kind).Regret.Show())]);
        }
    }

    public static void LongRuns()
    {
        MarkdownTable.Header("World", "Episodes", "Seeds", "Regret", "Worst seed", "Fits");
        (string, int, int)[] cases = [("frozenlake", 2_000, 20), ("frozenlake", 500_000, 40), ("winback", 500_000, 40)];
        foreach (var (world, episodes, seeds) in cases)
        {
            var summary = Playing.On(world, episodes, seeds).Play(AgentKind.Lolipop);
            MarkdownTable.Row(
                world, $"{episodes:N0}", $"{seeds}", summary.Regret.Show(), $"{summary.WorstRegret:N0}", $"{summary.Fits:N0}");
        }
    }

    /// <summary>The default less one part at a time, and the paper's tuning.</summary>
    public static void Ablation()
    {
        (string Name, Calibration Calibration, string Options)[] variants =
        [
            ("Default", Calibration.Default, "{}"),
            ("No cover", new() { UsesCover = false }, "{}"),
            ("No trust", new() { Trust = double.PositiveInfinity }, "{}"),
            ("No prior", new() { UsesPrior = false }, "{}"),
            ("`paper`", Calibration.Default, """{"tuning": "paper"}"""),
        ];
        MarkdownTable.Header(["World", .. variants.Select(variant => variant.Name)]);
        foreach (var world in Playing.Peers.Select(peer => peer.World).Append("clicks").Append("sticky"))
        {
            MarkdownTable.Row([world, .. variants
                .Select(variant =>
                    (Playing.On(world, seeds: 6, options: variant.Options) with { Calibration = variant.Calibration })
                        .Play(AgentKind.Lolipop))
                .Select(summary => $"{summary.Regret.Mean:N1} ({summary.WorstRegret:N0})")]);
        }
    }
}
