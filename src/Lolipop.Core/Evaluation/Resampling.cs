namespace Lolipop.Core.Evaluation;

/// <summary>Undoes the sampling of a log for oracles, which count every episode once.</summary>
internal static class Resampling
{
    /// <summary>
    /// The indices in order, each about as many times as its frequency says. All frequencies are scaled down alike if that would
    /// make more than <paramref name="most"/>.
    /// </summary>
    public static IEnumerable<int> Repeat(IEnumerable<int> indices, Func<int, double> frequency, int most)
    {
        var scale = Math.Min(1, most / indices.Sum(frequency));
        var owed = 0.5;
        foreach (var index in indices)
        {
            for (owed += scale * frequency(index); owed >= 1; owed--)
            {
                yield return index;
            }
        }
    }
}
