using System.Numerics.Tensors;
using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Regression;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>What the features alone predict: one softmax over the <see cref="Shared.Events"/> for all cells.</summary>
/// <param name="Events">The classes.</param>
/// <param name="Terms">The formula.</param>
/// <param name="Weights">The weights, column by column.</param>
/// <param name="Variances">Each term's prior variance.</param>
/// <param name="InverseGram">(XᵀX + prior)⁻¹, packed.</param>
/// <param name="MostWorth">The most that one cell's observations counted for.</param>
internal sealed record Trend(
    Events Events, Terms Terms, double[] Weights, double[] Variances, float[] InverseGram, double MostWorth)
{
    private const int MostColumns = 256;
    private const double LargestScore = 4;
    private const int MostRows = 60_000;

    /// <summary>Fits the trend.</summary>
    /// <param name="data">Has the contexts.</param>
    /// <param name="events">The classes.</param>
    /// <param name="tallies">The observations, with the events' classes of reward.</param>
    /// <param name="dispersion">How far cells depart from a trend, which bounds what one says of the others.</param>
    /// <param name="earlier">A trend to start from.</param>
    /// <param name="cancellation">Stops the fit.</param>
    public static Trend Fit(
        TrainingSet data, Events events, Tally[] tallies, Dispersion dispersion, Trend? earlier, CancellationToken cancellation)
    {
        var terms = Formula.OfEverything(data, MostColumns, LargestScore);
        var regression = new SparseSoftmax(terms.Columns, events.Count);
        var (buffer, contexts) = (new Entry[terms.Columns], new Entry[]?[]?[data.Contexts.Count]);

        // A cell also shows how the context matters, which its own departure doesn't hide.
        var mostWorth = 2 * dispersion.Concentration;
        var mostRows = RowsForEachCell(tallies);
        foreach (var tally in tallies)
        {
            var (state, byContext) = (tally.Cell.State, tally.ByContext(mostRows));
            var classes = tally.Seen.Select(seen => events.Fitting(state, seen) is > 0 and var bits ? bits : 1UL << events.Other)
                .ToArray();
            var worth = Worth(tally.Sightings.Length, mostWorth) / byContext.Values.Sum(counts => counts.Sum());
            var possible = events.PossibleIn(state);
            foreach (var (context, counts) in byContext)
            {
                var row = terms.Encode(tally.Cell, (contexts[context] ??= terms.Prepare(data.ValuesOf(context)))!, buffer);
                regression.Add(
                    row,
                    possible,
                    [.. classes.Zip(counts, (bits, count) => new Label(bits, worth * count)).Where(label => label.Weight > 0)]);
            }
        }

        var (weights, prior) = (new double[terms.Columns * events.Count], new TermPrior(terms, plain: 0.3, constant: 9));
        earlier?.CopyTo(events, terms, weights, prior.Variances);
        var inverse = regression.Fit(weights, prior, cancellation);
        return new Trend(events, terms, weights, prior.Variances, Array.ConvertAll(inverse, entry => (float)entry), mostWorth);
    }

    /// <summary>What a cell's observations are worth to the trend, given that the cell may depart from it.</summary>
    public static double Worth(double observations, double most) => observations / (1 + (observations / most));

    public static Trend Read(BinaryReader reader, Problem problem)
    {
        var (events, terms) = (Events.Read(reader, problem), Terms.Read(reader, problem));
        var trend = new Trend(
            events,
            terms,
            reader.ReadNumbers<double>(),
            reader.ReadNumbers<double>(),
            reader.ReadNumbers<float>(),
            reader.ReadDouble());
        BinaryFormat.Require(trend.Weights.Length == terms.Columns * events.Count && trend.Variances.Length == terms.Count);
        BinaryFormat.Require(trend.InverseGram.Length == Cholesky.PackedLength(terms.Columns));
        return trend;
    }

    public void Write(BinaryWriter writer)
    {
        Events.Write(writer);
        Terms.Write(writer);
        writer.WriteNumbers<double>(Weights);
        writer.WriteNumbers<double>(Variances);
        writer.WriteNumbers<float>(InverseGram);
        writer.Write(MostWorth);
    }

    /// <summary>How many observations the prediction for a row is worth.</summary>
    public double EvidenceAt(ReadOnlySpan<Entry> row) => 1 / Math.Max(1e-9, SparseRows.Quadratic(row, InverseGram));

    /// <summary>The most contexts that any one cell may have, if all are to have no more than <see cref="MostRows"/>.</summary>
    private static int RowsForEachCell(Tally[] tallies)
    {
        var most = MostRows;
        while (most > 1 && tallies.Sum(tally => (long)Math.Min(most, tally.Sightings.Length)) > MostRows)
        {
            most = most * 3 / 4;
        }

        return most;
    }

    /// <summary>Gives another trend what this one knows of the terms and classes that they have in common.</summary>
    private void CopyTo(Events events, Terms terms, double[] weights, double[] variances)
    {
        var ownTerms = Enumerable.Range(0, Terms.Count).Select(Terms.KeyOf).ToList();
        var ownClasses = Enumerable.Range(0, Events.Count).Select(Events.KeyOf).ToList();
        var classes = Enumerable.Range(0, events.Count).Select(k => ownClasses.IndexOf(events.KeyOf(k))).ToArray();
        for (var term = 0; term < terms.Count; term++)
        {
            if (ownTerms.IndexOf(terms.KeyOf(term)) is not (>= 0 and var own))
            {
                continue;
            }

            variances[term] = Variances[own];
            var (from, width) = Terms.ColumnsOf(own).GetOffsetAndLength(Terms.Columns);
            var (to, needed) = terms.ColumnsOf(term).GetOffsetAndLength(terms.Columns);
            for (var column = 0; column < needed && width == needed; column++)
            {
                // A class that is new is rare, so it starts as the class of what the others left out.
                var target = weights.AsSpan((to + column) * events.Count, events.Count);
                for (var k = 0; k < target.Length; k++)
                {
                    target[k] = Weights[((from + column) * Events.Count) + (classes[k] >= 0 ? classes[k] : Events.Other)];
                }

                TensorPrimitives.Subtract(target, TensorPrimitives.Average<double>(target), target);
            }
        }
    }
}
