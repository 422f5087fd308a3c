using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;

namespace Lolipop.Studies.Learning;

/// <summary>Starting from a log, and following a world that changes.</summary>
internal static class AdoptionStudies
{
    public static void WarmStart()
    {
        var experiment = Playing.On("dunning", episodes: 3000);
        var warm = new AgentKind("warm", learner =>
        {
            var (agent, random) = (new LolipopAgent(learner), new Random(-1000 - (int)learner.Spec.Seed));
            agent.Import(UniformAgent.Log(experiment.Environment, Playing.Episodes, random));
            return agent;
        });

        MarkdownTable.Header("Start", "Regret over the first 3,000 episodes");
        MarkdownTable.Row("Cold", experiment.Play(AgentKind.Lolipop).Regret.Show());
        MarkdownTable.Row("From 20,000 uniform episodes", experiment.Play(warm).Regret.Show());
    }

    /// <summary>The actions swap at episode 50,000. Rates are over 600 episodes that end at 49,800, 51,000 and 60,000.</summary>
    public static void Drift()
    {
        MarkdownTable.Header("World", "Window", "Regret an episode before", "Just after", "10,000 later", "Recovered");
        (string, int?)[] cases = [("dunning", 5000), ("onboarding", 5000), ("lock", 5000), ("dunning", null)];
        foreach (var (world, window) in cases)
        {
            var drifting = new DriftingEnvironment(World.Named(world), changeAt: 50_000);
            var experiment = Playing.On(drifting, 60_000, seeds: 4) with { Options = new() { ["window"] = window } };
            var curve = experiment.Play(AgentKind.Lolipop).Curve;
            var (before, after, later) = (Rate(curve, 49_800), Rate(curve, 51_000), Rate(curve, 60_000));
            MarkdownTable.Row(
                world,
                window is null ? "None" : $"{window:N0}",
                $"{before:F3}",
                $"{after:F3}",
                $"{later:F3}",
                $"{100 * (after - later) / (after - before):F0}%");
        }

        static double Rate(IReadOnlyList<(int Episodes, double Regret)> curve, int until) =>
            curve.Zip(curve.Skip(1)).Where(span => span.Second.Episodes == until)
                .Select(span => (span.Second.Regret - span.First.Regret) / (span.Second.Episodes - span.First.Episodes)).Single();
    }
}
