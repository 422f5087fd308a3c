using System.Text.Json.Nodes;
using Lolipop.Core.Learning;
using Lolipop.Logs.Tables;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;
using Lolipop.Testing;

namespace Lolipop.Simulation.Tests.Learning;

/// <summary>
/// Short seeded runs that fail when learning gets clearly worse. Each ceiling is about one and a half times the usual regret.
/// </summary>
public class RegretTests
{
    [Theory]
    [InlineData("dunning", 150)]
    [InlineData("onboarding", 130)]
    [InlineData("garnet", 120)]
    [InlineData("winback", 32)]
    [InlineData("riverswim", 6)]
    [InlineData("lock", 80)]
    [InlineData("frozenlake", 45)]
    [InlineData("sticky", 42)]
    [InlineData("seasons", 190)]
    [InlineData("tickets", 25)]
    public void Regret_stays_low_with_few_fits(string world, double ceiling)
    {
        var summary = new Experiment(World.Named(world), Episodes: 3000, Seeds: 3).Play(AgentKind.Lolipop);

        Assert.InRange(summary.Regret.Mean, 0, ceiling);
        Assert.InRange(summary.Fits, 50, 170);
    }

    [Theory]
    [InlineData("uniform", 1900, 2100)]
    [InlineData("myopic", 1800, 2100)]
    [InlineData("epsilon-greedy", 1500, 2100)]
    [InlineData("psrl", 30, 300)]
    [InlineData("ucbvi", 30, 120)]
    public void On_the_lock_only_baselines_that_explore_deeply_do_well(string name, double least, double most) => Assert.InRange(
        new Experiment(World.Named("lock"), Episodes: 3000, Seeds: 2)
            .Play(AgentKind.Baselines.Single(kind => kind.Name == name))
            .Regret.Mean, least, most);

    [Fact]
    public void Tuning_finds_the_epsilon_that_suits_a_world()
    {
        var experiment = new Experiment(World.Named("tickets"), Episodes: 3000, Seeds: 2);
        var kind = AgentKind.Baselines.Single(kind => kind.Name == "epsilon-greedy");

        Assert.InRange(
            experiment.Play(experiment.Tune(kind)).Regret.Mean, 0, experiment.Play(kind.Variants[^1]).Regret.Mean * 0.8);
    }

    [Fact]
    public void A_run_is_a_function_of_its_seed()
    {
        var experiment = new Experiment(World.Named("onboarding"), Episodes: 300, Seeds: 2);

        var (both, second) =
            (experiment.Play(AgentKind.Lolipop), (experiment with { FirstSeed = 2, Seeds = 1 }).Play(AgentKind.Lolipop));

        Assert.Equal(both.Runs[1].Curve, second.Runs[0].Curve);
        Assert.NotEqual(both.Runs[0].Regret, both.Runs[1].Regret);
    }

    [Fact]
    public void A_log_more_than_halves_early_regret()
    {
        var (experiment, random) = (new Experiment(World.Named("dunning"), Episodes: 1000, Seeds: 1), new Random(99));
        var warm = new LolipopAgent(experiment.CreateLearner(seed: 1));
        warm.Import(UniformAgent.Log(experiment.Environment, 8000, random));

        var regret = Simulator.Play(experiment.Environment, warm, experiment.Episodes, seed: 1).Regret;

        Assert.InRange(regret, 0, experiment.Play(AgentKind.Lolipop).Regret.Mean / 2);
    }

    [Fact]
    public void The_paper_tuning_with_a_finite_class_finds_the_true_model()
    {
        var truth = JsonNode.Parse(File.ReadAllText(Repository.World("winback")))!;
        var wrong = JsonNode.Parse(truth.ToJsonString().Replace("segment=new", "segment=never", StringComparison.Ordinal));
        var experiment = new Experiment(World.Named("winback"), Episodes: 6000, Seeds: 1)
        {
            Options = new() { ["tuning"] = "paper", ["oracle"] = "finite", ["models"] = new JsonArray(wrong, truth) },
        };
        var agent = new LolipopAgent(experiment.CreateLearner(seed: 1));

        Simulator.Play(experiment.Environment, agent, experiment.Episodes, seed: 1);

        Assert.All(experiment.Environment.Trials(new Random(2)).Take(10), trial =>
        {
            var best = agent.Learner.Best(agent.Snapshot, Situation.Of(agent.Learner.Problem, trial.Context));
            Assert.Equal(trial.BestValue, trial.Value(best.Policy), 1e-12);
        });
    }

    [PublicDataFact]
    public void Pendigits_is_learned_in_one_pass()
    {
        using var bytes = File.OpenRead(Path.Combine(Repository.PublicData, "tables", "pendigits.csv"));
        var table = new TableEnvironment("pendigits", LabelledTable.Read(bytes, "label", new TableOptions()));

        Assert.InRange(new Experiment(table, table.Rows, Seeds: 1).Play(AgentKind.Lolipop).MeanReward.Mean, 0.89, 1);
    }
}
