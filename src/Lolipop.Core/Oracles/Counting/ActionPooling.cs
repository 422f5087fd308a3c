namespace Lolipop.Core.Oracles.Counting;

/// <summary>Lets each action borrow from the other actions of its state, as far as actions prove to be alike.</summary>
internal static class ActionPooling
{
    private const double NegligibleProbability = 1e-4;

    /// <summary>Estimates every cell, ignoring context.</summary>
    /// <param name="tallies">The cells, ordered by layer and state.</param>
    /// <param name="countsOf">The counts of a cell's results to learn from.</param>
    public static (PooledCell[] Cells, Pooling Pooling) Estimate(Tally[] tallies, Func<Tally, double[]> countsOf)
    {
        var states = tallies.GroupBy(tally => (tally.Cell.Layer, tally.Cell.State)).Select(actions =>
        {
            Result[] results = [.. actions.SelectMany(tally => tally.Results).Distinct().Order()];
            var places = actions.Select(tally => Array.ConvertAll(tally.Results, result => Array.BinarySearch(results, result)))
                .ToArray();
            var counts = actions.Select((tally, i) => Scatter(countsOf(tally), places[i], results.Length)).ToArray();
            return (Tallies: actions.ToArray(), Results: results, Places: places, Counts: counts);
        }).ToList();

        var pooling = Pooling.Estimate(states.Select(state => state.Counts));
        var cells = new List<PooledCell>();
        foreach (var (actions, results, places, counts) in states)
        {
            var family = Pooling.Normalise(pooling.Combine(counts));
            for (var i = 0; i < actions.Length; i++)
            {
                var (own, shrunk) = (places[i], pooling.Shrink(counts[i], family));
                var kept = Enumerable.Range(0, results.Length)
                    .Where(k => shrunk[k] > NegligibleProbability || counts[i][k] > 0)
                    .Union(own)
                    .Order()
                    .ToArray();
                cells.Add(new PooledCell(
                    actions[i],
                    Array.ConvertAll(kept, k => results[k]),
                    Pooling.Normalise(Array.ConvertAll(kept, k => shrunk[k])),
                    Array.ConvertAll(kept, k => family[k]),
                    Array.ConvertAll(own, k => Array.BinarySearch(kept, k))));
            }
        }

        return ([.. cells], pooling);
    }

    /// <summary>Spreads values over a longer vector that is otherwise 0.</summary>
    public static double[] Scatter(double[] values, int[] places, int length)
    {
        var spread = new double[length];
        for (var k = 0; k < values.Length; k++)
        {
            spread[places[k]] = values[k];
        }

        return spread;
    }
}

/// <summary>A cell's estimate without context.</summary>
/// <param name="Tally">Its data.</param>
/// <param name="Results">Its own results and the plausible ones of its state's other actions, ascending.</param>
/// <param name="Probabilities">Their probabilities.</param>
/// <param name="StateProbabilities">Their probabilities under a typical action of the state.</param>
/// <param name="Places">Where in <paramref name="Results"/> each of the tally's results is.</param>
internal sealed record PooledCell(
    Tally Tally, Result[] Results, double[] Probabilities, double[] StateProbabilities, int[] Places);
