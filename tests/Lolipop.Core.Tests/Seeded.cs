namespace Lolipop.Core.Tests;

internal static class Seeded
{
    /// <summary>Checks a property on the same generated cases in every run, and names the case that fails.</summary>
    public static void Check(int cases, Action<Random> property)
    {
        foreach (var seed in Enumerable.Range(1, cases))
        {
            if (Record.Exception(() => property(new Random(seed * 7919))) is { } failure)
            {
                throw new InvalidOperationException($"The property fails in case {seed}.", failure);
            }
        }
    }
}
