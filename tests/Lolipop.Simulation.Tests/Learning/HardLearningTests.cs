using System.Text.Json;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;

namespace Lolipop.Simulation.Tests.Learning;

/// <summary>Problems that look easy and that other learners get wrong.</summary>
public class HardLearningTests
{
    private const string LastIsBest = """
        {"horizon": 1, "states": ["s"], "actions": ["a", "b", "c"], "returnRange": [0, 1], "steps": {"s": {
          "a": [{"reward": 1, "logit": {"bias": -1}}, {}], "b": [{"reward": 1}, {}],
          "c": [{"reward": 1, "logit": {"bias": 1}}, {}]}}}
        """;

    [Fact]
    public void With_an_empty_context_the_last_action_is_learned() =>
        Assert.Equal(2, BestPolicy(Train(LastIsBest, 1000), "{}")[0, 0]);

    [Fact]
    public void Rates_of_3_and_4_percent_swapped_between_two_segments_are_both_learned()
    {
        var agent = Train(
            """
            {"horizon": 1, "states": ["s"], "actions": ["a", "b"], "returnRange": [0, 1],
             "features": {"segment": {"values": {"x": 0.5, "y": 0.5}}},
             "steps": {"s": {"a": [{"reward": 1, "logit": {"segment=x": -3.178, "segment=y": -3.476}}, {}],
                             "b": [{"reward": 1, "logit": {"segment=x": -3.476, "segment=y": -3.178}}, {}]}}}
            """,
            episodes: 60_000);

        Assert.Equal((0, 1), (BestPolicy(agent, """{"segment": "x"}""")[0, 0], BestPolicy(agent, """{"segment": "y"}""")[0, 0]));
    }

    [Fact]
    public void With_only_costs_it_learns_when_to_go_on_and_when_to_stop()
    {
        // Trying is worth it while the problem is fresh, and giving up is cheaper once it is stuck.
        var agent = Train(
            """
            {"horizon": 4, "states": ["fresh", "stuck"], "actions": ["try", "stop"], "start": "fresh",
             "returnRange": [-12, 0], "steps": {
              "fresh": {"try": [{"reward": -1}, {"next": "stuck", "reward": -1}], "stop": [{"reward": -5}]},
              "stuck": {"try": [{"next": "stuck", "reward": -3}], "stop": [{"reward": -2}]}}}
            """,
            episodes: 600);

        var best = BestPolicy(agent, "{}");

        Assert.Equal((0, 1), (best[0, 0], best[1, 1]));
        Assert.Equal(-2, agent.Learner.Best(agent.Snapshot, Situation.Of(agent.Learner.Problem, Context.Empty)).Value, 0.15);
    }

    [Fact]
    public void A_rare_jackpot_beats_a_small_sure_reward()
    {
        var agent = Train(
            """
            {"horizon": 1, "states": ["s"], "actions": ["sure", "rare"], "returnRange": [0, 1], "steps": {"s": {
              "sure": [{"reward": 0.01}], "rare": [{"reward": 1, "logit": {"bias": -3.5}}, {}]}}}
            """,
            episodes: 5000);

        Assert.Equal(1, BestPolicy(agent, "{}")[0, 0]);
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(null)]
    public void A_change_late_in_a_long_epoch_is_followed_with_or_without_a_window(int? window)
    {
        var drifting = new DriftingEnvironment(World.Parse(JsonElement.Parse(LastIsBest)), changeAt: 18_000);
        var experiment = new Experiment(drifting, Episodes: 20_000, Seeds: 4) { Options = new() { ["window"] = window } };
        var curve = experiment.Play(AgentKind.Lolipop).Curve;

        Assert.InRange((curve[^1].Regret - curve[^4].Regret) / (curve[^1].Episodes - curve[^4].Episodes), 0, 0.03);
    }

    private static LolipopAgent Train(string json, int episodes)
    {
        var world = World.Parse(JsonElement.Parse(json));
        var agent = new LolipopAgent(new Experiment(world, episodes, Seeds: 1).CreateLearner(seed: 1));
        Simulator.Play(world, agent, episodes, seed: 1);
        return agent;
    }

    private static Policy BestPolicy(Agent agent, string json)
    {
        var context = ContextJson.Read(agent.Learner.Problem, JsonElement.Parse(json));
        return agent.Learner.Best(agent.Snapshot, Situation.Of(agent.Learner.Problem, context)).Policy;
    }
}
