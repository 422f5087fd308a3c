using Lolipop.Core.Oracles.Counting;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>
/// Groups a cell's results into the regression's classes: the commonest get one each, and the rest share the last.
/// </summary>
internal sealed class ClassMap
{
    private const int MostClasses = 12;

    public ClassMap(Tally tally)
    {
        var common = Enumerable.Range(0, tally.Results.Length)
            .OrderByDescending(k => tally.Counts[k])
            .Take(MostClasses - 1)
            .Order()
            .ToList();
        ClassOfResult = [.. Enumerable.Range(0, tally.Results.Length)
            .Select(k => common.IndexOf(k) is var found and >= 0 ? found : common.Count)];
        Count = ClassOfResult.Max() + 1;

        var labels = new List<int[]>();
        LabelOfPattern = Array.ConvertAll(tally.Patterns, pattern =>
        {
            int[] classes = [.. pattern.Results.Select(k => ClassOfResult[k]).Distinct().Order()];
            if (labels.FindIndex(label => label.AsSpan().SequenceEqual(classes)) is var label and >= 0)
            {
                return label;
            }

            labels.Add(classes);
            return labels.Count - 1;
        });
        Labels = [.. labels];
    }

    public int Count { get; }

    public int[] ClassOfResult { get; }

    /// <summary>The distinct sets of classes that the cell's patterns stand for.</summary>
    public int[][] Labels { get; }

    public int[] LabelOfPattern { get; }

    /// <summary>Adds up a quantity, given for each result, by class.</summary>
    public double[] Sum(Func<int, double> ofResult)
    {
        var sums = new double[Count];
        for (var k = 0; k < ClassOfResult.Length; k++)
        {
            sums[ClassOfResult[k]] += ofResult(k);
        }

        return sums;
    }
}
