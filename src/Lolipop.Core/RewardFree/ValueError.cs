using Lolipop.Core.Planning;

namespace Lolipop.Core.RewardFree;

/// <summary>
/// Estimates, from the evidence behind a model, how far any policy's value can be from the truth for rewards whose total is
/// between 0 and 1.
/// </summary>
/// <remarks>
/// No such error exceeds the total variation between a policy's true and estimated trajectories, which is at most √χ²/2.
/// χ² adds up over steps, and a transition with k outcomes estimated from n observations adds (k − 1)/n on average.
/// An outcome not yet seen has a chance of about 1/(n + 1), and adds to the error directly. Bad luck adds to each sum in
/// proportion to its largest term. Backward induction finds the worst policy for each of the four.
/// </remarks>
internal static class ValueError
{
    /// <summary>The cost from a step on, given its k − 1, its 1/(n + 1) and the expected cost after it.</summary>
    private delegate double Cost(double freeOutcomes, double unit, double later);

    /// <summary>The estimate for one context, which should be exceeded with a chance of about <paramref name="delta"/>.</summary>
    public static double Of(Mdp model, double[] start, double delta)
    {
        var margin = Math.Log(1 / delta) / 2;
        var typical = Math.Sqrt(Worst(model, start, (outcomes, unit, later) => (outcomes * unit) + later));
        var luck = Math.Sqrt(
            margin * Worst(model, start, (outcomes, unit, later) => Math.Max(Math.Min(1, outcomes) * unit, later)));
        var unseen = Worst(model, start, (_, unit, later) => unit + later);
        var unseenLuck = margin * Worst(model, start, (_, unit, later) => Math.Max(unit, later));
        return Math.Min(1, ((typical + luck) / 2) + unseen + unseenLuck);
    }

    /// <summary>k − 1, where an outcome that is too rare to have been seen counts only in part.</summary>
    private static double FreeOutcomes(ReadOnlySpan<Edge> edges, double evidence)
    {
        double Seen(double probability) => probability > 0 ? Math.Min(1, probability * evidence) : 0;

        var (outcomes, ended) = (0.0, 1.0);
        foreach (var edge in edges)
        {
            outcomes += Seen(edge.Probability);
            ended -= edge.Probability;
        }

        return Math.Max(0, outcomes + Seen(ended) - 1);
    }

    /// <summary>The most of a cost that any policy collects. The last step's transition affects no value.</summary>
    private static double Worst(Mdp model, double[] start, Cost cost) => Planner.Solve(model, (step, pair, next) =>
    {
        var (kernel, evidence) = (model[step].Transitions, model[step].Evidence(pair).Transitions);
        return step == model.Horizon - 1
            ? 0
            : cost(FreeOutcomes(kernel[pair], evidence), 1 / (evidence + 1), kernel.Expect(pair, next));
    }).Value(start);
}
