using System.Runtime.InteropServices;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Oracles.Amounts;

/// <summary>
/// Tells the rewards that are outcomes in their own right, such as 0 or a fixed price, from those that are amounts, which get
/// <see cref="Amount.Placeholder"/> and are regressed. Counting a reward is the better way while it keeps coming back.
/// </summary>
internal static class RewardClasses
{
    private const int MostForOneNextState = 12;
    private const int MostInACell = 48;
    private const double CommonShare = 0.1;
    private const int MostShared = 4;

    /// <summary>For oracles that fit each cell apart. It is the same set when no cell has too many rewards to count.</summary>
    public static TrainingSet ByCell(TrainingSet data)
    {
        if (!data.VisitedCells().Any(cell => HasTooMany(data.At(cell))))
        {
            return data;
        }

        var marked = data.Observations.ToArray();
        foreach (var cell in data.VisitedCells())
        {
            var observations = marked.AsSpan(data.RangeOf(cell));
            var counts = Count(observations);
            var allRepeat = counts.Count <= MostForOneNextState && 2 * counts.Count <= observations.Length;
            var common = Math.Max(2, CommonShare * observations.Length);
            Mark(observations, reward => allRepeat || reward == 0 || counts[reward] >= common);
        }

        return data.With(marked);
    }

    /// <summary>
    /// The rewards that mean the same in every cell: 0, and the most widespread of the rest, until a cell and its next state
    /// leave no doubt about the reward. What is left is an amount that the features should tell, such as the action's price.
    /// </summary>
    public static double[] Shared(TrainingSet data)
    {
        var groups = new List<HashSet<double>>();
        foreach (var cell in data.VisitedCells())
        {
            var byNext = new Dictionary<int, HashSet<double>>();
            foreach (var (_, next, reward) in data.At(cell))
            {
                if (reward is not (0 or double.NaN) && (next != Observation.Unseen || data.Problem.Horizon == 1))
                {
                    var rewards = CollectionsMarshal.GetValueRefOrAddDefault(byNext, next, out _) ??= [];
                    if (rewards.Count < MostInACell)
                    {
                        rewards.Add(reward);
                    }
                }
            }

            groups.AddRange(byNext.Values);
        }

        var widespread = groups.SelectMany(rewards => rewards).CountBy(reward => reward)
            .OrderByDescending(reward => reward.Value).ThenBy(reward => reward.Key).ToList();
        List<double> exact = [0];
        foreach (var (reward, cells) in widespread.Take(MostShared))
        {
            var isInDoubt = groups.Count(
                rewards => rewards.Count(each => !exact.Contains(each)) > 1) > CommonShare * groups.Count;
            if (widespread.Count <= MostShared - 1 || (isInDoubt && cells > Math.Max(1, CommonShare * groups.Count)))
            {
                exact.Add(reward);
            }
        }

        return [.. exact];
    }

    /// <summary>The set with a placeholder for every reward but these.</summary>
    public static TrainingSet Except(TrainingSet data, double[] exact)
    {
        var marked = data.Observations.ToArray();
        Mark(marked, reward => exact.AsSpan().Contains(reward));
        return data.With(marked);
    }

    private static void Mark(Span<Observation> observations, Predicate<double> isExact)
    {
        foreach (ref var observation in observations)
        {
            if (!double.IsNaN(observation.Reward) && !isExact(observation.Reward))
            {
                observation = observation with { Reward = Amount.Placeholder };
            }
        }
    }

    private static Dictionary<double, int> Count(ReadOnlySpan<Observation> observations)
    {
        var counts = new Dictionary<double, int>();
        foreach (var observation in observations)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(counts, observation.Reward, out _)++;
        }

        return counts;
    }

    private static bool HasTooMany(ReadOnlySpan<Observation> observations)
    {
        Span<double> rewards = stackalloc double[MostInACell];
        Span<int> nexts = stackalloc int[MostInACell];
        var (count, showsNext) = (0, false);
        foreach (var (_, next, reward) in observations)
        {
            showsNext |= next != Observation.Unseen;
            if (!rewards[..count].Contains(reward))
            {
                if (count == MostInACell || (next != Observation.Unseen && nexts[..count].Count(next) == MostForOneNextState))
                {
                    return true;
                }

                rewards[count] = reward;
                nexts[count++] = next;
            }
        }

        return !showsNext && count > MostForOneNextState;
    }
}
