using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Tabular;

/// <summary>Counts for each row of contexts, shrunk towards the action's counts, which are shrunk towards the state's.</summary>
internal sealed class TabularOracle : IWarmStartingOracle
{
    /// <summary>The commonest rows are kept. The rest share their action's estimate.</summary>
    private const int MostRows = 2000;

    /// <summary>
    /// A cell that has done one and the same thing in every row is nearly as good as seen in a new row, unless such cells
    /// surprise as often as one time in this many.
    /// </summary>
    private const double SurpriseWorth = 10;

    public string Name => "tabular";

    public IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation)
    {
        var partition = ContextPartition.Fit(data);
        var keys = Enumerable.Range(0, data.Contexts.Count).Select(context => partition.KeyOf(data.ValuesOf(context))).ToArray();
        ulong[] rowKeys = [.. Enumerable.Range(0, keys.Length)
            .AggregateBy(context => keys[context], 0, (sum, context) => sum + data.ContextCounts[context])
            .OrderByDescending(row => row.Value).Take(MostRows).Select(row => row.Key).Order()];
        var rowOfContext = Array.ConvertAll(keys, key => Math.Max(-1, Array.BinarySearch(rowKeys, key)));

        var tallies = Tally.Of(data);
        var rows = tallies.ToDictionary(tally => tally, tally => CountRows(tally, rowOfContext, rowKeys.Length, cancellation));
        var families = tallies.ToDictionary(tally => tally, tally => Array.ConvertAll(rows[tally], row => row.Counts));
        var typical = Pooling.Estimate(tallies.Select(tally => families[tally]));
        var poolings = tallies.ToDictionary(tally => tally, tally => typical.For(families[tally]));
        var unsurprising = 1 - (SurpriseWorth * SurpriseRate(families.Values));
        var oneRow = rowKeys.Length == 1;
        var (cells, _) = ActionPooling.Estimate(tallies, tally => oneRow ? tally.Counts : CountsForNewRow(tally));
        return new TabularModel(data.Problem, partition, rowKeys, Array.ConvertAll(cells, cell => oneRow
            ? Unconditional(cell)
            : Conditional(cell, rows[cell.Tally], poolings[cell.Tally], LeastBorrowed(cell.Tally))));

        double LeastBorrowed(Tally tally) => tally.Results.Length == 1 ? unsurprising : 0;

        // A new row's prediction rests on as much as its evidence claims, or it would be sure of the state's average.
        double[] CountsForNewRow(Tally tally)
        {
            var counts = poolings[tally].Combine(families[tally]);
            counts[0] = Math.Max(counts[0], Math.Min(tally.Counts[0], LeastBorrowed(tally)));
            return counts;
        }
    }

    public IModel Load(BinaryReader reader, Problem problem) => TabularModel.Read(reader, problem);

    private static RowCounts[] CountRows(Tally tally, int[] rowOfContext, int rows, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();

        // The contexts that have no row of their own, row -1, are counted first.
        var patternCounts = new double[]?[rows + 1];
        foreach (var sighting in tally.Sightings)
        {
            var counts = patternCounts[rowOfContext[sighting.Context] + 1] ??= new double[tally.Patterns.Length];
            counts[sighting.Pattern]++;
        }

        var overall = Pooling.Normalise(tally.Counts);
        return [.. patternCounts.Index()
            .Where(row => row.Item is not null)
            .Select(row => new RowCounts(row.Index - 1, tally.Attribute(row.Item!, overall), tally.EvidenceOf(row.Item!)))];
    }

    /// <summary>How often a row has done something else where all of its cell's other rows did one and the same thing.</summary>
    private static double SurpriseRate(IEnumerable<double[][]> families)
    {
        var (looks, surprises) = (2.0, 1.0);
        foreach (var rows in families.Where(rows => rows.Length > 1))
        {
            int[] showing = [.. Enumerable.Range(0, rows[0].Length).Select(k => rows.Count(row => row[k] >= 0.5))];
            foreach (var row in rows.Where(row => showing.Where((count, k) => count > (row[k] >= 0.5 ? 1 : 0)).Count() == 1))
            {
                looks++;
                surprises += showing.Count(count => count > 0) > 1 ? 1 : 0;
            }
        }

        return surprises / looks;
    }

    private static TabularCell Unconditional(PooledCell cell) =>
        new(
            cell.Tally.Cell,
            cell.Results,
            new TabularRow(cell.Probabilities, default),
            [0],
            [new(cell.Probabilities, cell.Tally.Evidence)]);

    private static TabularCell Conditional(PooledCell cell, RowCounts[] rows, Pooling pooling, double leastBorrowed)
    {
        var (all, kept) = (cell.Tally.Evidence, Array.FindAll(rows, row => row.Row >= 0));
        return new TabularCell(
            cell.Tally.Cell,
            cell.Results,
            new TabularRow(cell.Probabilities, WithOthers(default)),
            Array.ConvertAll(kept, row => row.Row),
            Array.ConvertAll(kept, row => new TabularRow(
                pooling.Shrink(ActionPooling.Scatter(row.Counts, cell.Places, cell.Results.Length), cell.Probabilities),
                WithOthers(row.Evidence))));

        Evidence WithOthers(Evidence own) =>
            new(own.Rewards + Borrowed(all.Rewards - own.Rewards), own.Transitions + Borrowed(all.Transitions - own.Transitions));

        // However many they are, other rows' observations leave the variance between rows.
        double Borrowed(double others) =>
            others > 0 ? Math.Max(Math.Min(others, leastBorrowed), others / (1 + (others * pooling.LogVariance / 2))) : 0;
    }

    private readonly record struct RowCounts(int Row, double[] Counts, Evidence Evidence);
}
