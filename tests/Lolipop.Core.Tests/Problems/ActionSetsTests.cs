using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Problems;

public class ActionSetsTests
{
    [Fact]
    public void Leaving_actions_out_agrees_with_set_arithmetic() => Seeded.Check(200, random =>
    {
        var actions = random.Next(1, 200);
        int[] Some(double share) => [.. Enumerable.Range(0, actions).Where(_ => random.NextDouble() < share)];
        int[][] lists = [Some(0.02), Some(0.5), Some(1)];
        int[][] byState = [.. Enumerable.Range(0, 5).Select(_ => lists[random.Next(3)])];
        var removed = Some(random.NextDouble());
        var all = new ActionSets(actions, byState);

        foreach (var sets in new[] { all.Without(removed), all.Only([.. Enumerable.Range(0, actions).Except(removed)]) })
        {
            var expected = byState.Select(list => list.Except(removed).ToArray()).ToList();
            Assert.Equal(expected, Enumerable.Range(0, 5).Select(state => sets[state]));
            Assert.Equal(expected.FindIndex(list => list.Length == 0), sets.FirstEmptyState());
            Assert.Equal(
                Enumerable.Range(0, 5 * actions).Where(pair => sets.Contains(pair / actions, pair % actions)), sets.Pairs);
            Assert.Equal(expected.Sum(list => list.Length), sets.Count);
        }
    });
}
