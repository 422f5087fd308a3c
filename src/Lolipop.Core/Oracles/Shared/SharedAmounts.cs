using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles.Amounts;
using Lolipop.Core.Oracles.Regression;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>One linear regression of the amount on all features for each move, and each cell's departure from it.</summary>
/// <param name="Terms">The regressions' formula.</param>
/// <param name="Unit">The amount that counts as 1 in them.</param>
/// <param name="ByMove">The regressions.</param>
/// <param name="Variance">The variance of a cell's departure, over that of one amount.</param>
/// <param name="Misses">The count and the mean miss of each cell's amounts on each move.</param>
internal sealed record SharedAmounts(
    Terms Terms,
    double Unit,
    Dictionary<int, LinearModel> ByMove,
    double Variance,
    Dictionary<(Cell Cell, int Move), (float Count, float Mean)> Misses)
{
    private const int MostColumns = 96;

    /// <summary>
    /// The most observations that one cell's count for in a regression, and that a regression is worth to a cell.
    /// </summary>
    private const double MostWorth = 100;

    /// <summary>
    /// Null when no reward is an amount. The regressions of <paramref name="kept"/> are kept if they have every move.
    /// </summary>
    public static SharedAmounts? Fit(TrainingSet data, TrainingSet classified, Events events, SharedAmounts? kept)
    {
        var unit = kept?.Unit ?? AmountSample.UnitOf(data, classified);
        var samples = AmountSample.Of(data, classified, events.MoveOf, unit);
        if (samples.Count == 0)
        {
            return null;
        }

        var terms = kept?.Terms ?? Formula.OfEverything(data, MostColumns, CellAmounts.LargestScore);
        var (buffer, contexts) = (new Entry[terms.Columns], new Entry[]?[]?[data.Contexts.Count]);
        var all = samples.Aggregate(default(Spread), (sum, sample) => sum + sample.All);
        var spread = all.Variance + (all.Mean * all.Mean / (all.Count + 3)) + 1e-12;
        var byMove = samples.GroupBy(sample => sample.Key)
            .ToDictionary(move => move.Key, move => kept?.ByMove.GetValueOrDefault(move.Key) ?? Regress(move));
        var misses = samples.ConvertAll(Miss);
        return new SharedAmounts(terms, unit, byMove, DepartureVariance(misses), samples.Zip(misses)
            .DistinctBy(each => (each.First.Cell, each.First.Key))
            .ToDictionary(
                each => (each.First.Cell, each.First.Key), each => ((float)each.Second.Count, (float)each.Second.Mean)));

        Span<Entry> Row(Cell cell, int context) => terms.Encode(
            cell, (contexts[context] ??= terms.Prepare(data.ValuesOf(context)))!, buffer);

        LinearModel Regress(IEnumerable<AmountSample> cells)
        {
            var fit = new LinearFit(terms, spread);
            foreach (var sample in cells)
            {
                var discount = Trend.Worth(sample.All.Count, 3 * MostWorth) / sample.All.Count;
                foreach (var (context, amounts) in sample.ByContext)
                {
                    fit.Add(Row(sample.Cell, context), amounts, discount);
                }
            }

            return fit.Fit();
        }

        (double Count, double Mean, double Noise) Miss(AmountSample sample)
        {
            var (count, sum, noise) = (0.0, 0.0, 0.0);
            foreach (var (context, amounts) in sample.ByContext)
            {
                var predicted = byMove[sample.Key].Predict(Row(sample.Cell, context), withError: false);
                count += amounts.Count;
                sum += amounts.Count * (amounts.Mean - predicted.Mean);
                noise += amounts.Count * predicted.Variance;
            }

            return (count, sum / count, noise / count);
        }
    }

    public static SharedAmounts Read(BinaryReader reader, Problem problem)
    {
        var (terms, unit) = (Terms.Read(reader, problem), reader.ReadDouble());
        var byMove = reader.ReadList(() => (Move: reader.ReadInt32(), LinearModel.Read(reader, terms.Columns)))
            .DistinctBy(each => each.Move);
        var variance = reader.ReadDouble();
        var misses = reader.ReadList(
            () => (Key: (Cell.Read(reader, problem), reader.ReadInt32()), (reader.ReadSingle(), reader.ReadSingle())));
        BinaryFormat.Require(byMove.Any());
        return new SharedAmounts(
            terms, unit, byMove.ToDictionary(), variance, misses.DistinctBy(each => each.Key).ToDictionary());
    }

    public void Write(BinaryWriter writer)
    {
        Terms.Write(writer);
        writer.Write(Unit);
        writer.WriteList(ByMove, move =>
        {
            writer.Write(move.Key);
            move.Value.Write(writer);
        });
        writer.Write(Variance);
        writer.WriteList(Misses, miss =>
        {
            miss.Key.Cell.Write(writer);
            writer.Write(miss.Key.Move);
            writer.Write(miss.Value.Count);
            writer.Write(miss.Value.Mean);
        });
    }

    public IAmounts In(Problem problem, Events events, Context context, int layer, bool withErrors) =>
        new View(this, problem.Returns, events, Terms.Prepare(context.Values), layer, withErrors);

    /// <summary>The method of moments, with each cell weighed by the precision that the last round gave it.</summary>
    private static double DepartureVariance(List<(double Count, double Mean, double Noise)> misses)
    {
        const double guess = 0.1;
        var variance = guess;
        for (var round = 0; round < 4; round++)
        {
            var weights = misses.ConvertAll(miss => Math.Pow(variance / (variance + (1 / miss.Count)), 2));
            var excess = misses.Zip(weights, (miss, weight) => weight * ((miss.Mean * miss.Mean / miss.Noise) - (1 / miss.Count)))
                .Sum();
            variance = Math.Max(1 / MostWorth, (excess + guess) / (weights.Sum() + 1));
        }

        return variance;
    }

    private sealed class View(
        SharedAmounts amounts, ReturnRange returns, Events events, Entry[][] context, int layer, bool withErrors)
        : IAmounts
    {
        private readonly Entry[] _row = new Entry[amounts.Terms.Columns];
        private Cell? _encoded;
        private int _length;

        public Amount Of(int state, int action, int next)
        {
            var (cell, move) = (new Cell(layer, state, action), events.MoveOf(state, next));
            if (_encoded != cell)
            {
                _length = amounts.Terms.Encode(cell, context, _row).Length;
                _encoded = cell;
            }

            var model = amounts.ByMove.GetValueOrDefault(move) ?? amounts.ByMove.Values.First();
            var trend = model.Predict(_row.AsSpan(0, _length), withErrors);
            var (count, miss) = amounts.Misses.GetValueOrDefault((cell, move));
            var lent = 1 / (1 + (count * amounts.Variance));
            var error = (lent * lent * trend.Error) + (lent * amounts.Variance * trend.Variance);
            return AmountSample.InRewardUnits(
                new Amount(trend.Mean + ((1 - lent) * miss), trend.Variance, error), amounts.Unit, returns);
        }
    }
}
