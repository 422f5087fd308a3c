using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Problems;

public sealed class TrajectoryTableTests
{
    [Fact]
    public void It_gives_back_what_was_added_across_many_blocks_and_keeps_each_context_once()
    {
        var random = new Random(1);
        var added = Enumerable.Range(0, 3000).Select(version => new Trajectory(
            new Context(
                [.. Enumerable.Range(0, random.Next(4)).Select(_ => random.Next(3) is > 0 and var number ? number : double.NaN)],
                [.. Enumerable.Range(0, random.Next(3)).Select(_ => random.Next(3) is > 0 and var plan ? $"{plan}" : null)]),
            [.. Enumerable.Range(0, random.Next(201)).Select(step => new Step(step, random.Next(9), random.NextDouble()))],
            version)
        {
            Time = random.NextInt64(),
            Duration = random.Next(1000),
            LoggedProbabilities = version % 2 == 0 ? [] : [0.25, 0.5],
            CutOffIn = version % 3 == 0 ? random.Next(4096) : null,
        }).ToList();

        var table = TrajectoryTable.Of(added);

        Assert.Equal(added, table, AreAlike);
        Assert.Equal(added[^70..], table.Latest(70), AreAlike);
        Assert.Equal([added[9], added[2]], table.Pick([9, 2]), AreAlike);
        Assert.Equal(added.DistinctBy(trajectory => trajectory.Context).Count(), table.Contexts.Count);
    }

    private static bool AreAlike(Trajectory first, Trajectory second) =>
        first with { Steps = second.Steps, LoggedProbabilities = second.LoggedProbabilities } == second
        && first.Steps.SequenceEqual(second.Steps)
        && first.LoggedProbabilities.SequenceEqual(second.LoggedProbabilities);
}
