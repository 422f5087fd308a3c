using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;

namespace Lolipop.Core.Evaluation;

/// <summary>
/// The returns on the two sides of the holdout's draw, under one baseline. Each episode is weighted by its chance of having gone
/// to the other side. So both sides hold the same mixture of periods, however the share changed and the world moved.
/// </summary>
/// <param name="Baseline">The baseline's <see cref="KeyOf"/>, or <see cref="Unrecorded"/>.</param>
/// <param name="Learner">The episodes that the learner decided.</param>
/// <param name="Holdout">The episodes that got the baseline.</param>
internal readonly record struct HoldoutComparison(uint Baseline, WeightedMoments Learner, WeightedMoments Holdout)
{
    /// <summary>Stands for episodes of storage format 1, which recorded neither baseline nor share. Each weighs 1.</summary>
    public const uint Unrecorded = 0;

    /// <summary>How many baselines' comparisons are kept: the latest ones.</summary>
    private const int MostKept = 8;

    private const double PlausibleDeviations = 4;

    /// <summary>Identifies a baseline, alike in every process.</summary>
    public static uint KeyOf(Policy baseline) => KeysAsStatesWereAdded(baseline).Last();

    /// <summary>The comparisons after one more episode, whose own comes last.</summary>
    public static HoldoutComparison[] With(HoldoutComparison[] all, uint baseline, double share, bool heldOut, double value)
    {
        var weight = baseline == Unrecorded ? 1 : heldOut ? 1 - share : share;
        var one = default(WeightedMoments).With(value, weight);
        return [.. Merge(all, [heldOut ? new(baseline, default, one) : new(baseline, one, default)]).TakeLast(MostKept)];
    }

    /// <summary>Adds up the comparisons of separate sets of episodes.</summary>
    public static HoldoutComparison[] Merge(HoldoutComparison[] first, HoldoutComparison[] second)
    {
        var merged = first.ToList();
        foreach (var next in second)
        {
            var earlier = merged.Find(each => each.Baseline == next.Baseline);
            merged.RemoveAll(each => each.Baseline == next.Baseline);
            merged.Add(next.Plus(earlier));
        }

        return [.. merged];
    }

    /// <summary>The comparisons without those of some of their episodes.</summary>
    public static HoldoutComparison[] Without(HoldoutComparison[] all, HoldoutComparison[] part) => Array.ConvertAll(all, each =>
    {
        var (_, learner, holdout) = Array.Find(part, other => other.Baseline == each.Baseline);
        return new HoldoutComparison(each.Baseline, each.Learner - learner, each.Holdout - holdout);
    });

    /// <summary>The comparison with the baseline in force or, when there is none, with the last one.</summary>
    /// <param name="all">A learner's comparisons.</param>
    /// <param name="baseline">Its spec's baseline.</param>
    /// <param name="share">Its spec's holdout share.</param>
    public static HoldoutComparison Current(HoldoutComparison[] all, Policy? baseline, double share)
    {
        var recorded = Array.FindAll(all, each => each.Baseline != Unrecorded);
        var keys = baseline is null ? recorded.TakeLast(1).Select(each => each.Baseline) : KeysAsStatesWereAdded(baseline);
        var matching = recorded.IntersectBy(keys, each => each.Baseline).ToList();
        var current = matching.Aggregate(default(HoldoutComparison), (sum, each) => sum.Plus(each));
        var old = Array.Find(all, each => each.Baseline == Unrecorded);
        var count = old.Learner.Count + old.Holdout.Count;
        if (count == 0 || matching.Count < recorded.Length)
        {
            return current;
        }

        // Unrecorded episodes are one fair period only if their share never changed, in which case it is likely still in force.
        var oldShare = (double)old.Holdout.Count / count;
        var isFair = share is > 0 and < 1
            ? Math.Abs(oldShare - share) <= PlausibleDeviations * Math.Sqrt(share * (1 - share) / count)
            : recorded.Length == 0;
        return isFair ? current.Plus(new(Unrecorded, old.Learner.Times(oldShare), old.Holdout.Times(1 - oldShare))) : current;
    }

    public static HoldoutComparison Read(BinaryReader reader) =>
        new(reader.ReadUInt32(), WeightedMoments.Read(reader), WeightedMoments.Read(reader));

    public void Write(BinaryWriter writer)
    {
        writer.Write(Baseline);
        Learner.Write(writer);
        Holdout.Write(writer);
    }

    /// <summary>The key of a baseline's first state, of its first two and so on: it is the same one when a spec grows.</summary>
    private static IEnumerable<uint> KeysAsStatesWereAdded(Policy baseline)
    {
        var hash = 0UL;
        for (var state = 0; state < baseline.States; state++)
        {
            for (var step = 0; step < baseline.Horizon; step++)
            {
                hash = Draw.Mix(hash, (ulong)baseline[step, state] + 1);
            }

            yield return (uint)hash | 1;
        }
    }

    private HoldoutComparison Plus(HoldoutComparison other) => new(Baseline, Learner + other.Learner, Holdout + other.Holdout);
}
