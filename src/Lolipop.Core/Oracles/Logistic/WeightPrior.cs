using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Logistic;

/// <summary>
/// The prior variance of each feature's weights, learned from all cells together (empirical Bayes, by MacKay's update).
/// It takes the place of a regularisation setting: features that matter nowhere are shrunk away.
/// </summary>
internal sealed class WeightPrior(Dictionary<ColumnGroup, double> variances)
{
    private const double LargestVariance = 50;

    /// <summary>A guess at a variance counts as this many well-determined weights.</summary>
    private const double GuessWorth = 3;

    public static WeightPrior Unlearned { get; } = new([]);

    public static WeightPrior Read(BinaryReader reader) => new(reader
        .ReadList(() => (Group: ReadGroup(reader), Variance: reader.ReadDouble()))
        .DistinctBy(entry => entry.Group)
        .ToDictionary());

    /// <summary>The variances that best explain fitted weights.</summary>
    /// <param name="encoder">Groups the columns.</param>
    /// <param name="squares">Each column's sum of squared weights.</param>
    /// <param name="determined">How many of each column's weights the data determined.</param>
    public static WeightPrior Learn(ContextEncoder encoder, double[] squares, double[] determined)
    {
        var learned = new Dictionary<ColumnGroup, double>();
        foreach (var kind in Enumerable.Range(1, encoder.Columns - 1).GroupBy(column => encoder.Groups[column].Kind))
        {
            // A group leans on all the groups of its kind, and those on the first guess, so that no variance collapses to 0.
            var typical = Blend(kind, FirstGuess(kind.Key));
            foreach (var group in kind.GroupBy(column => encoder.Groups[column]))
            {
                learned[group.Key] = Blend(group, typical);
            }
        }

        return new WeightPrior(learned);

        double Blend(IEnumerable<int> columns, double guess)
        {
            var worth = columns.Sum(column => determined[column]) + GuessWorth;
            return Math.Min(LargestVariance, (columns.Sum(column => squares[column]) + (GuessWorth * guess)) / worth);
        }
    }

    public void Write(BinaryWriter writer) => writer.WriteList(variances, entry =>
    {
        writer.WriteCount(entry.Key.First);
        writer.WriteCount(entry.Key.Second);
        writer.Write(entry.Value);
    });

    /// <summary>One over each column's prior variance, the constant column having <paramref name="interceptVariance"/>.</summary>
    public double[] Precisions(ContextEncoder encoder, double interceptVariance) =>
    [
        1 / interceptVariance,
        .. encoder.Groups.Skip(1).Select(group => 1 / variances.GetValueOrDefault(group, FirstGuess(group.Kind))),
    ];

    private static ColumnGroup ReadGroup(BinaryReader reader) =>
        new(reader.ReadIndex(int.MaxValue), reader.ReadIndex(int.MaxValue));

    private static double FirstGuess(Richness kind) => kind switch
    {
        Richness.Products => 0.03,
        Richness.Curves => 0.3,
        _ => 0.5,
    };
}
