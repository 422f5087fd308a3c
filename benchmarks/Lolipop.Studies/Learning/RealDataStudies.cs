using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Logs.Tables;
using Lolipop.Logs.Text;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;

namespace Lolipop.Studies.Learning;

/// <summary>Learning on the public data sets.</summary>
internal static class RealDataStudies
{
    private const int Seeds = 3;

    public static void Tables(string data)
    {
        MarkdownTable.Header("Table", "Oracle", "Mean reward", "Last model");
        foreach (var (name, oracle) in new[]
        {
            ("letter", "auto"), ("pendigits", "auto"), ("shuttle", "auto"), ("magic", "auto"), ("mushroom", "auto"),
            ("shuttle", "boosted"), ("magic", "boosted"), ("letter", "logistic"), ("mushroom", "logistic"),
        })
        {
            using var bytes = TextFile.OpenBytes(Path.Combine(data, "tables", name + ".csv"));
            var table = new TableEnvironment(name, LabelledTable.Read(bytes, "label", new TableOptions()));
            var summary = Playing.On(table, table.Rows, Seeds, $$"""{"oracle": "{{oracle}}"}""").Play(AgentKind.Lolipop);
            MarkdownTable.Row(name, oracle, summary.MeanReward.Format("F4"), summary.Model ?? "");
        }
    }

    public static void Sepsis(string data)
    {
        var world = World.Load(Path.Combine(data, "icu-sepsis.json.gz"));
        MarkdownTable.Header("Seed", "True return of the best policy", "Mean return while learning");
        Parallel.For(1, 3, seed =>
        {
            var agent = new LolipopAgent(Playing.On(world, Playing.Episodes, 1).CreateLearner(seed));
            var run = Simulator.Play(world, agent, Playing.Episodes, seed);
            var best = agent.Learner.Best(agent.Snapshot, Situation.Of(world.Problem, Context.Empty)).Policy;
            var value = world.Truth(Context.Empty).Value(best, world.Problem.Start);
            MarkdownTable.Row($"{seed}", $"{value:F3}", $"{run.MeanReward:F3}");
        });
    }
}
