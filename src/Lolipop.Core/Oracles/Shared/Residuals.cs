using System.Numerics.Tensors;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>What some observations were, beside what a prediction expected, by outcome.</summary>
internal sealed class Residuals(int outcomes)
{
    public double[] Observed { get; } = new double[outcomes];

    public double[] Expected { get; } = new double[outcomes];

    public double Count { get; private set; }

    /// <summary>How many of the observations showed their reward, and their next state.</summary>
    public Evidence Shown { get; private set; }

    /// <summary>The observations that the prediction is worth without these.</summary>
    public double Evidence { get; set; } = double.PositiveInfinity;

    /// <summary>The share of the prediction that these observations made themselves.</summary>
    public double Leverage { get; set; }

    /// <summary>Adds some observations of a pattern, sharing them among the outcomes that they could have been.</summary>
    public void Add(ReadOnlySpan<double> chances, int[] fitting, Pattern pattern, double count)
    {
        var likelihood = 0.0;
        foreach (var outcome in fitting)
        {
            likelihood += chances[outcome];
        }

        if (count == 0 || likelihood == 0)
        {
            return;
        }

        foreach (var outcome in fitting)
        {
            Observed[outcome] += count * chances[outcome] / likelihood;
        }

        TensorPrimitives.MultiplyAdd(chances, count, Expected, Expected);
        Count += count;
        Shown = new Evidence(
            Shown.Rewards + (pattern.ShowsReward ? count : 0), Shown.Transitions + (pattern.ShowsNext ? count : 0));
    }

    /// <summary>These residuals against the prediction that <paramref name="factors"/> correct.</summary>
    public void Correct(float[] factors)
    {
        for (var k = 0; k < factors.Length; k++)
        {
            Expected[k] *= factors[k];
        }

        TensorPrimitives.Multiply(Expected, Count / TensorPrimitives.Sum<double>(Expected), Expected);
    }

    public void Add(Residuals other)
    {
        TensorPrimitives.Add<double>(Observed, other.Observed, Observed);
        TensorPrimitives.Add<double>(Expected, other.Expected, Expected);
        Count += other.Count;
        Shown = new Evidence(Shown.Rewards + other.Shown.Rewards, Shown.Transitions + other.Shown.Transitions);
    }

    /// <summary>The chances that would have been predicted without these observations.</summary>
    public double[] LeftOut()
    {
        const double leastShare = 0.2;
        var (pull, chances) = (Leverage / (1 - Leverage), new double[Expected.Length]);
        for (var k = 0; k < chances.Length; k++)
        {
            chances[k] = Math.Max(leastShare * Expected[k], Expected[k] - (pull * (Observed[k] - Expected[k])));
        }

        return Pooling.Normalise(chances);
    }
}
