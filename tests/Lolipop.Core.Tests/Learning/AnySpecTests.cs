using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Tests.Learning;

public class AnySpecTests
{
    [Fact]
    public void Any_small_spec_fits_any_episodes_and_serves_from_what_it_stored() => Seeded.Check(50, random =>
    {
        var unit = random.GetItems<double>([1, 1e-9, 1e9], 1)[0];
        var learner = new Learner(
            SpecReader.ReadLearner(JsonSerializer.SerializeToElement(AnySpec(random, unit))), Toolkit.Managed);
        var (snapshot, episodes) = (learner.Initial, new List<Trajectory>());
        foreach (var added in (int[])[1, 1, 2, 8, 70, 3])
        {
            var rewards = AnyRewards(random, unit);
            episodes.AddRange(
                Enumerable.Range(episodes.Count, added).Select(time => AnyEpisode(random, learner.Problem, rewards, time)));
            snapshot = learner.Load(SnapshotFormat.Write(learner.Fit(snapshot, episodes, episodes.Count)));
            var situation = Situation.Of(learner.Problem, AnyContext(random, learner.Problem));

            var cover = learner.Cover(snapshot, situation).Policies;

            Assert.Equal(1, cover.Sum(entry => entry.Probability), 1e-9);
            Assert.All(cover, entry => Assert.True(entry.Probability > 0 && double.IsFinite(entry.Regret)));
            Assert.InRange(learner.Best(snapshot, situation).Value, -1000 * unit, 1000 * unit);
        }
    });

    private static object AnySpec(Random random, double unit)
    {
        var (states, actions) = (AnyNames(random, "s"), AnyNames(random, "a"));
        return new
        {
            horizon = random.Next(1, 5),
            states,
            actions,
            stateFeatures = AnyFeatures(random, states),
            actionFeatures = AnyFeatures(random, actions),
            features = ((string[])["number", "category", "tags"]).Where(_ => random.Next(2) == 0).ToDictionary(kind => kind),
            returnRange = (double[])[-4 * unit, 4 * unit],
            stationary = random.Next(4) > 0,
            oracle = random.GetItems<string>(["auto", "auto", "shared", "shared", "logistic", "tabular"], 1)[0],
        };
    }

    private static string[] AnyNames(Random random, string prefix)
    {
        var before = random.Next(2) == 0 ? prefix : "";
        return [.. Enumerable.Range(0, random.Next(1, 7)).Select(index => $"{before}{index}")];
    }

    private static Dictionary<string, object> AnyFeatures(Random random, string[] names)
    {
        var share = random.Next(3) / 2.0;
        return names.Where(_ => random.NextDouble() < share).ToDictionary(
            name => name,
            object (_) => new { size = random.Next(4) * 1e100, kind = $"k{random.Next(3)}", flag = random.Next(2) == 0 });
    }

    private static Func<double> AnyRewards(Random random, double unit) => random.Next(6) switch
    {
        0 => () => 0,
        1 => () => unit,
        2 => () => double.NaN,
        3 => () => random.Next(2) * unit,
        4 => () => random.Next(2) * random.NextDouble() * unit,
        _ => () => (random.NextDouble() - 0.5) * unit,
    };

    private static Context AnyContext(Random random, Problem problem)
    {
        var context = new JsonObject();
        foreach (var feature in problem.Features.Where(_ => random.Next(5) > 0))
        {
            context[feature.Name] = feature.Kind switch
            {
                FeatureKind.Number => random.Next(30) == 0 ? -1e300 : random.NextDouble(),
                FeatureKind.Category => $"k{random.Next(4)}",
                _ => new JsonArray($"k{random.Next(4)}", $"k{random.Next(4)}"),
            };
        }

        return problem.Context(context.ToJsonString());
    }

    private static Trajectory AnyEpisode(Random random, Problem problem, Func<double> reward, int time)
    {
        var steps = Enumerable.Range(0, 1 + random.Next(problem.Horizon))
            .Select(_ => new Step(random.Next(problem.States.Count), random.Next(problem.Actions.Count), reward()));
        return new Trajectory(AnyContext(random, problem), [.. steps], random.Next(-1, 2))
        {
            Time = time,
            LoggedProbabilities = [random.NextDouble()],
            CutOffIn = random.Next(8) == 0 ? random.Next(problem.States.Count) : null,
        };
    }
}
