using System.Text;
using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Logs.Text;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;
using Lolipop.Testing;

namespace Lolipop.Simulation.Tests.Environments;

public class WorldTests
{
    private static readonly string Example = File.ReadAllText(Repository.PathTo("worlds", "README.md"))
        .Split("```json")[1]
        .Split("```")[0];

    public static TheoryData<string> Worlds => [.. World.BuiltIn];

    [Theory]
    [MemberData(nameof(Worlds))]
    public void Played_returns_average_to_the_exact_value_and_stay_in_range(string name)
    {
        var (world, random) = (World.Named(name), new Random(1));
        var trial = world.Trials(random).First();
        var best = Planner.Solve(world.Truth(trial.Context)).Greedy;

        var returns = Enumerable.Range(0, 4000).Select(_ => trial.Play(best, random).Sum(step => step.Reward)).ToList();

        Assert.Equal(trial.BestValue, returns.Average(), 4.5 * Estimate.Of(returns).StandardError!.Value);
        Assert.All(returns, total => Assert.True(world.Problem.Returns.Contains(total)));
        Assert.True(trial.Value(UniformAgent.AnyPolicy(world.Problem, random)) <= trial.BestValue + 1e-12);
    }

    [Fact]
    public void A_world_draws_tags_and_hands_its_feature_tables_to_the_learner()
    {
        var world = World.Parse(JsonElement.Parse("""
            {"horizon": 1, "states": ["s"], "actions": ["a"], "returnRange": [0, 1], "actionFeatures": {"a": {"price": 3}},
             "features": {"topics": {"tags": {"golf": 1, "opera": 0, "art": 1}}},
             "steps": {"s": {"a": [{"reward": 1, "logit": {"topics=golf": 2, "topics=opera": 5}}, {}]}}}
            """));

        var context = world.DrawContext(new Random(1));

        Assert.Equal(["art", "golf"], context.Tags(world.Problem.Features[0]));
        Assert.Equal(1 / (1 + Math.Exp(-2)), world.Truth(context)[0].Reward(0), 1e-12);
        Assert.Equal(3, (int)world.Spec()["actionFeatures"]!["a"]!["price"]!);
    }

    [Fact]
    public void The_documented_example_has_the_probabilities_that_its_terms_say()
    {
        var world = World.Parse(JsonElement.Parse(Example));

        var layer = world.Truth(ContextJson.Read(world.Problem, JsonElement.Parse("""{"age": 64, "plan": "pro"}""")))[0];

        Assert.Equal(1 / (1 + Math.Exp(3)), layer.Reward(0), 1e-12);
        Assert.Equal(0.5, layer.Reward(1), 1e-12);
    }

    [Theory]
    [InlineData("\"age\": -0.5", "\"aeg\": -0.5", "Did you mean 'age'?")]
    [InlineData("\"next\": \"new\"", "\"next\": \"old\"", "steps.new.mail[1].next has 'old'")]
    [InlineData("\"sd\": 12", "\"sd\": 0", "features.age.sd is 0")]
    [InlineData("\"pro\": 0.3", "\"pro\": 0.1", "add up to 0.8")]
    [InlineData("age*plan=pro", "age*plan", "a category or a tag as name=value")]
    public void A_bad_world_is_refused_with_its_cause(string from, string to, string expected)
    {
        var refusal = Assert.Throws<InvalidInputException>(() =>
            World.Parse(JsonElement.Parse(Example.Replace(from, to, StringComparison.Ordinal))));

        Assert.Contains(expected, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_spoiled_world_is_refused_or_can_be_played()
    {
        string[] fields = ["stationary", "start", "returnRange", "next", "reward", "logit", "p", "bias", "step", "values", "sd"];
        for (var seed = 0; seed < 3000; seed++)
        {
            var random = new Random(seed);
            var bytes = JsonMutation.Of(Example, fields, random);

            var error = await Capped.ExceptionAsync(() =>
            {
                using var json = TextFile.ReadJson(new MemoryStream(bytes), "world.json");
                var world = World.Parse(json.RootElement);
                var trial = world.Trials(random).First();
                trial.Play(UniformAgent.AnyPolicy(world.Problem, random), random);
                Assert.True(double.IsFinite(trial.BestValue));
            });

            Assert.True(error is null or InvalidInputException, $"{Encoding.UTF8.GetString(bytes)}\n{error}");
        }
    }

    [PublicDataFact]
    public void The_planner_gives_the_known_returns_of_ICU_Sepsis()
    {
        var world = World.Load(Path.Combine(Repository.PublicData, "icu-sepsis.json.gz"));
        var (layer, allowed) = (world.Truth(Context.Empty)[0], world.Problem.Allowed);

        foreach (var (horizon, uniform, optimal) in new[] { (10, 0.5218, 0.6364), (500, 0.7801, 0.8751) })
        {
            var values = new double[allowed.States];
            for (var step = 0; step < horizon; step++)
            {
                var next = values;
                values = [.. next.Select((_, state) =>
                    allowed[state].Average(action => layer.Backup(allowed.Pair(state, action), next).Mean))];
            }

            Assert.Equal(uniform, world.Problem.Start.Zip(values, (share, value) => share * value).Sum(), 5e-5);
            Assert.Equal(optimal, Planner.Solve(Mdp.Stationary(allowed, layer, horizon)).Value(world.Problem.Start), 5e-5);
        }
    }
}
