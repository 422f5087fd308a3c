using System.Runtime.InteropServices;
using Lolipop.Core.Numerics;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Amounts;

/// <summary>The amounts that one cell paid on its way to one kind of next state, by context.</summary>
internal sealed record AmountSample(Cell Cell, int Key, Dictionary<int, Spread> ByContext)
{
    /// <summary>The oldest contexts of a cell are left out past this many.</summary>
    private const int MostContexts = 20_000;

    public Spread All => ByContext.Values.Aggregate((sum, amounts) => sum + amounts);

    /// <summary>Collects the rewards that <paramref name="classified"/> has a placeholder for, in some unit.</summary>
    /// <param name="data">The observations.</param>
    /// <param name="classified">The same, with placeholders.</param>
    /// <param name="keyOf">The kind of a step from a state to a next state.</param>
    /// <param name="unit">The amount that counts as 1.</param>
    public static List<AmountSample> Of(TrainingSet data, TrainingSet classified, Func<int, int, int> keyOf, double unit)
    {
        var samples = new List<AmountSample>();
        foreach (var cell in data.VisitedCells())
        {
            var observations = data.At(cell);
            var marked = classified.At(cell);
            var byNext = new Dictionary<int, Dictionary<int, Spread>>();
            for (var i = observations.Length - 1; i >= 0; i--)
            {
                if (marked[i].Reward == Amount.Placeholder)
                {
                    var contexts = CollectionsMarshal.GetValueRefOrAddDefault(byNext, observations[i].Next, out _) ??= [];
                    if (contexts.Count < MostContexts)
                    {
                        CollectionsMarshal.GetValueRefOrAddDefault(
                            contexts, observations[i].Context, out _) += observations[i].Reward / unit;
                    }
                }
            }

            // The last step's amounts show no next state, and are used only where that can be told.
            if (byNext.Remove(Observation.Unseen, out var unseen) && byNext.Count <= 1)
            {
                var contexts = byNext.Count == 1 ? byNext.Values.Single() : byNext[Outcome.Ended] = [];
                foreach (var (context, amounts) in unseen)
                {
                    CollectionsMarshal.GetValueRefOrAddDefault(contexts, context, out _) += amounts;
                }
            }

            samples.AddRange(byNext.Select(next => new AmountSample(cell, keyOf(cell.State, next.Key), next.Value)));
        }

        return samples;
    }

    /// <summary>A unit for the rewards that are amounts: the largest of them.</summary>
    public static double UnitOf(TrainingSet data, TrainingSet classified)
    {
        var largest = 1e-100;
        for (var i = 0; i < data.Observations.Length; i++)
        {
            var isAmount = classified.Observations[i].Reward == Amount.Placeholder;
            largest = isAmount ? Math.Max(largest, Math.Abs(data.Observations[i].Reward)) : largest;
        }

        return largest;
    }

    /// <summary>An amount in the reward's own unit, no larger than an episode can return.</summary>
    public static Amount InRewardUnits(Amount amount, double unit, ReturnRange returns)
    {
        var largest = Math.Max(unit, Math.Max(returns.High, -returns.Low));
        return new Amount(
            Math.Clamp(amount.Mean * unit, -largest, largest), amount.Variance * unit * unit, amount.Error * unit * unit);
    }
}
