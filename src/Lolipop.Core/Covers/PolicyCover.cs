using Lolipop.Core.Problems;

namespace Lolipop.Core.Covers;

/// <summary>A policy of a cover, the chance that it is served, and its estimated regret.</summary>
internal readonly record struct WeightedPolicy(Policy Policy, double Probability, double Regret);

/// <summary>
/// The distribution over policies for one context and model version: the paper's p(c). Safe to share between threads.
/// </summary>
/// <param name="policies">Distinct policies, the greedy one first.</param>
/// <param name="start">The state that every episode served from this cover starts in, when there is one.</param>
/// <param name="trustedShare">The part of the greedy policy's occupancy at the target layer that is trusted.</param>
internal sealed class PolicyCover(WeightedPolicy[] policies, int? start, double trustedShare)
{
    private readonly Decision?[] _decisions = new Decision?[policies.Length];

    public IReadOnlyList<WeightedPolicy> Policies => policies;

    public double TrustedShare => trustedShare;

    /// <summary>The regret that serving from this cover is expected to cost, as the weights see it.</summary>
    public double ExpectedRegret { get; } = MeanRegret(policies);

    /// <summary>Roughly the memory that the cover holds, for caches.</summary>
    public long Bytes => 200 + (policies.Length * (100 + (2L * policies[0].Policy.Table.Length)));

    /// <summary>Line 11 of Algorithm 1: the index of the policy that a uniform draw in [0, 1) picks.</summary>
    public int Pick(double draw)
    {
        var index = 0;
        while (index < policies.Length - 1 && (draw -= policies[index].Probability) >= 0)
        {
            index++;
        }

        return index;
    }

    /// <summary>The decision to serve the policy at <paramref name="index"/>.</summary>
    public Decision Serve(int index) => _decisions[index] ??= Decision.Of(policies, index, start);

    private static double MeanRegret(WeightedPolicy[] policies)
    {
        var mean = 0.0;
        foreach (var entry in policies)
        {
            mean += entry.Probability * entry.Regret;
        }

        return mean;
    }
}
