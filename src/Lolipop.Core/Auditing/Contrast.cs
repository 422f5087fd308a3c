using System.Numerics.Tensors;
using Lolipop.Core.Numerics;

namespace Lolipop.Core.Auditing;

/// <summary>The number of some of a cell's observations, and the sum of their scores.</summary>
internal readonly record struct Part(int Count, double Sum)
{
    public double Mean => Sum / Count;

    public static Part operator +(Part first, Part second) => new(first.Count + second.Count, first.Sum + second.Sum);

    public static Part operator -(Part first, Part second) => new(first.Count - second.Count, first.Sum - second.Sum);
}

/// <summary>How one part of a cell's observations compares with the rest.</summary>
/// <param name="LogOdds">The log-likelihood ratio in favour of their differing.</param>
/// <param name="Effect">How much better the part did than the whole, in standard deviations of what the cell gives.</param>
internal readonly record struct Difference(double LogOdds, double Effect);

/// <summary>
/// The one test behind every finding: do some of a cell's observations beat the model by more than the others do? Each miss gets
/// a score from 0 to 1, and the parts' means are compared by the likelihood ratio of two coins. That is exact for two outcomes,
/// however rare one is, and errs on the safe side for any others. A part that is large enough is also credited with its smaller
/// variance.
/// </summary>
internal sealed class Contrast
{
    /// <summary>Misses are cut off at this many standard deviations, so that no single one decides.</summary>
    private const float LargestMiss = 3;

    /// <summary>A part of this size gets half of the credit for its variance.</summary>
    private const double HalfCredit = 4;

    /// <summary>A difference of this many standard deviations is too small to act on.</summary>
    private const double LeastAllowance = 0.03;

    /// <summary>A model may be wrong by this share of what it explains.</summary>
    private const double ModelError = 0.25;

    private readonly double _deviation;
    private readonly double _dispersion;
    private readonly double _allowance;
    private readonly double _unexplained;

    /// <param name="scores">The observations' scores.</param>
    /// <param name="explained">The standard deviation of the predictions, over that of the misses.</param>
    /// <param name="kept">The share of the misses' standard deviation that cutting them off left.</param>
    /// <param name="foreseen">
    /// The standard deviation that the model expected, over that of the misses. It is large until a rare reward has been seen.
    /// </param>
    private Contrast(float[] scores, double explained, double kept, double foreseen)
    {
        Scores = scores;
        var mean = (double)TensorPrimitives.Average<float>(scores);
        _deviation = TensorPrimitives.StdDev<float>(scores);
        _dispersion = Math.Min(1, _deviation * _deviation / (mean * (1 - mean)));
        _unexplained = kept / Math.Sqrt(1 + (explained * explained));
        _allowance = (LeastAllowance * Math.Max(1, foreseen)) + (ModelError * explained / kept);
    }

    public float[] Scores { get; }

    /// <summary>The test of some observations, by their indices among the misses. Null when they all gave the same.</summary>
    public static Contrast? Of(Miss[] misses, List<int> observations)
    {
        var (expected, seen, residuals, variance) = (default(Spread), default(Spread), default(Spread), 0.0);
        foreach (var index in observations)
        {
            Pace.MayPause(index);
            var miss = misses[index];
            expected += miss.Expected;
            seen += miss.Expected + miss.Residual;
            residuals += miss.Residual;
            variance += miss.Variance / observations.Count;
        }

        if (!(Math.Min(seen.Variance, residuals.Variance) > 1e-10 * (seen.Variance + (seen.Mean * seen.Mean))))
        {
            return null;
        }

        var scores = new float[observations.Count];
        var risks = new float[observations.Count];
        for (var i = 0; i < scores.Length; i++)
        {
            var miss = misses[observations[i]];
            var unit = Math.Sqrt(miss.Variance + variance + residuals.Variance);
            scores[i] = (float)((miss.Residual - residuals.Mean) / unit);
            risks[i] = (float)(miss.Variance / unit);
        }

        var deviation = TensorPrimitives.StdDev<float>(scores);
        CutOff(scores, LargestMiss * deviation, risks);
        var kept = TensorPrimitives.StdDev<float>(scores) / deviation;
        TensorPrimitives.Subtract(scores, TensorPrimitives.Min<float>(scores), scores);
        TensorPrimitives.Divide(scores, TensorPrimitives.Max<float>(scores), scores);
        return new Contrast(
            scores,
            explained: Math.Sqrt(expected.Variance / residuals.Variance),
            kept,
            foreseen: Math.Sqrt(variance / residuals.Variance));
    }

    /// <summary>
    /// Compares two parts. They may have met different contexts, and no model is exact in all of those, so a difference is
    /// discounted by an allowance that grows with how much the context matters.
    /// </summary>
    public Difference Compare(Part part, Part rest)
    {
        var effect = part.Count > 0 && rest.Count > 0 ? (part.Mean - rest.Mean) / _deviation : 0;
        if (!(Math.Abs(effect) > _allowance))
        {
            return default;
        }

        var overall = (part + rest).Mean;
        var ratio = (part.Count * Divergence(part.Mean, overall)) + (rest.Count * Divergence(rest.Mean, overall));
        var doubt = HalfCredit / (HalfCredit + Math.Min(part.Count, rest.Count));
        var discount = 1 - (_allowance / Math.Abs(effect));
        return new Difference(
            ratio * discount * discount / (_dispersion + ((1 - _dispersion) * doubt)),
            effect * _unexplained * rest.Count / (part + rest).Count);
    }

    /// <summary>
    /// Cuts scores off at a limit. That takes most from the contexts where a rare reward is likeliest, and would make a part that
    /// meets more of them look worse. So what is cut off is shared out again, by each observation's risk of such a miss.
    /// </summary>
    private static void CutOff(float[] scores, float limit, float[] risks)
    {
        var (excess, allRisks) = (0.0, 0.0);
        for (var i = 0; i < scores.Length; i++)
        {
            var kept = Math.Clamp(scores[i], -limit, limit);
            excess += scores[i] - kept;
            allRisks += risks[i];
            scores[i] = kept;
        }

        if (excess != 0 && allRisks > 0)
        {
            TensorPrimitives.MultiplyAdd<float>(risks, (float)(excess / allRisks), scores, scores);
        }
    }

    /// <summary>The Kullback-Leibler divergence between two coins.</summary>
    private static double Divergence(double own, double other) =>
        (own > 1e-9 ? own * Math.Log(own / other) : 0) + (own < 1 - 1e-9 ? (1 - own) * Math.Log((1 - own) / (1 - other)) : 0);
}
