using System.IO.Compression;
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
        using var packed = File.OpenRead(Path.Combine(data, "icu-sepsis-features.json.gz"));
        using var features = new StreamReader(new GZipStream(packed, CompressionMode.Decompress));
        MarkdownTable.Header("Features", "True return of the best policy", "Mean return while learning");
        foreach (var (name, options) in new[] { ("Without", "{}"), ("With", features.ReadToEnd()) })
        {
            var experiment = Playing.On(world, Playing.Episodes, Seeds, options);
            var runs = ParallelEnumerable.Range(1, Seeds).Select(seed => Treat(world, experiment, seed)).ToList();
            MarkdownTable.Row(
                name,
                Estimate.Of(runs.Select(run => run.Best)).Format("F4"),
                Estimate.Of(runs.Select(run => run.Earned)).Format("F3"));
        }
    }

    private static (double Best, double Earned) Treat(World world, Experiment experiment, int seed)
    {
        var agent = new LolipopAgent(experiment.CreateLearner(seed));
        var run = Simulator.Play(world, agent, Playing.Episodes, seed);
        var best = agent.Learner.Best(agent.Snapshot, Situation.Of(world.Problem, Context.Empty)).Policy;
        return (world.Truth(Context.Empty).Value(best, world.Problem.Start), run.MeanReward);
    }
}
