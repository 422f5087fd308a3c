using System.Text.Json;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Silo.Hosting;

/// <summary>
/// Has the runtime compile the learner while the server starts. Otherwise the first fit takes about a second, and every episode
/// of that second is decided with no model.
/// </summary>
internal static class WarmUp
{
    private const int Episodes = 120;

    private const string Spec = """
        {"horizon": 2, "states": ["s", "t"], "actions": ["a", "b"], "start": "s", "returnRange": [0, 2],
         "features": {"n": "number", "c": "category"}}
        """;

    private static readonly Lazy<Task> Once = new(() => Task.Factory.StartNew(
        Learn, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));

    public static Task Start() => Once.Value;

    // So few contexts, and this many episodes, bring all of the auto oracle's candidates into its contest.
    private static void Learn()
    {
        var learner = new Learner(SpecReader.ReadLearner(JsonElement.Parse(Spec)), Toolkit.Managed);
        var random = new Random(1);
        var episodes = Enumerable.Range(0, Episodes)
            .Select(_ => new Trajectory(new Context([random.Next(3)], [$"{random.Next(2)}"]), [Take(0), Take(random.Next(2))]))
            .ToList();
        var snapshot = learner.Fit(learner.Fit(learner.Initial, episodes[..10], 10), episodes, Episodes);
        SnapshotFormat.Write(snapshot);
        learner.Cover(snapshot with { Segment = snapshot.Segment with { Layer = 1 } }, new Situation(episodes[0].Context, 0, []));

        Step Take(int state) => new(state, random.Next(2), random.Next(2));
    }
}
