using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Tests;

/// <summary>A small spec to vary, and episodes for it.</summary>
internal static class Examples
{
    private const string Dunning = """
        {
          "horizon": 3, "states": ["declined", "funded"], "actions": ["wait", "retry", "email"], "start": "declined",
          "features": {"amount": "number", "plan": "category"}, "returnRange": [0, 1]
        }
        """;

    /// <summary>The example's JSON, with the fields of <paramref name="changes"/> replacing its own.</summary>
    public static JsonElement Json(string changes = "{}")
    {
        var spec = JsonNode.Parse(Dunning)!.AsObject();
        foreach (var (name, value) in JsonNode.Parse(changes)!.AsObject())
        {
            spec[name] = value?.DeepClone();
        }

        return JsonSerializer.SerializeToElement(spec);
    }

    public static LearnerSpec Spec(string changes = "{}") => SpecReader.ReadLearner(Json(changes));

    public static Learner Learner(string changes = "{}") => new(Spec(changes), Toolkit.Managed);

    public static Context Context(this Problem problem, string json) => ContextJson.Read(problem, JsonElement.Parse(json));

    public static Context Context(this Problem problem, double amount, string plan)
    {
        var builder = new ContextBuilder(problem);
        builder.Set(problem.Features[0], amount);
        builder.Set(problem.Features[1], plan);
        return builder.Build();
    }

    /// <summary>The true chance that an action is paid, which ends the episode. Otherwise it goes to either state.</summary>
    public static double PayRate(int state, int action, double amount, string plan) =>
        1 / (1 + Math.Exp(1.5 - (state * action) - ((action - 1) * amount) - (plan == "pro" ? 0.8 : 0)));

    public static List<Trajectory> UniformEpisodes(Problem problem, int count, Random random, long version = 0) =>
        [.. Enumerable.Range(0, count).Select(_ =>
        {
            var (amount, plan, steps) = ((random.NextDouble() * 4) - 2, random.Next(2) == 0 ? "free" : "pro", new List<Step>());
            for (var state = 0; steps.Count < problem.Horizon && steps is not [.., { Reward: 1 }]; state = random.Next(2))
            {
                var action = random.Next(3);
                steps.Add(new Step(state, action, random.NextDouble() < PayRate(state, action, amount, plan) ? 1 : 0));
            }

            return new Trajectory(problem.Context(amount, plan), [.. steps], version);
        })];
}
