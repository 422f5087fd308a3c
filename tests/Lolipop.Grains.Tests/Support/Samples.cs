using System.Text.Json;
using Lolipop.Core.Covers;
using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Tests.Support;

internal static class Samples
{
    public static DateTimeOffset Monday { get; } = new(2026, 1, 5, 0, 0, 0, TimeSpan.Zero);

    public static StartRequest Start(string id, string plan = "pro") => new(id, JsonSerializer.SerializeToElement(new { plan }));

    public static OutcomeRequest Outcome(string id, double reward = 1) =>
        new(id, [new OutcomeStep("s", "a", new Reward(reward))]);

    public static Episode Open(string id, DateTimeOffset? at = null) =>
        new(id, EpisodeStatus.Open, at ?? Monday, new Context([1.5], ["pro"]), [])
        {
            Next = 0,
            EndsAt = (at ?? Monday).AddDays(1),
            Serving = new Serving(0, [2], Decision.Certain(new Policy(1, [1])).Bytes, 7, 3, 1, Arm.Treatment),
        };

    public static Episode Completed(string id, DateTimeOffset? at = null) =>
        Open(id, at) with { Status = EpisodeStatus.Completed, Steps = [new Step(0, 1, 0.5)], Next = null, EndsAt = at ?? Monday };
}
