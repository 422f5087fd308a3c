namespace Lolipop.Core.Numerics;

internal static class Softmax
{
    /// <summary>Turns a few logits of any size into probabilities.</summary>
    public static void InPlace(Span<double> logits)
    {
        var (largest, sum) = (double.NegativeInfinity, 0.0);
        foreach (var logit in logits)
        {
            largest = logit > largest ? logit : largest;
        }

        foreach (ref var logit in logits)
        {
            sum += logit = logit == largest ? 1 : Math.Exp(logit - largest);
        }

        foreach (ref var logit in logits)
        {
            logit /= sum;
        }
    }
}
