using System.Collections;
using System.Numerics.Tensors;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Covers;

/// <summary>A policy of a cover, the chance that it is served, and its estimated regret.</summary>
internal readonly record struct WeightedPolicy(Policy Policy, double Probability, double Regret);

/// <summary>
/// The distribution over policies for one context and model version: the paper's p(c). Safe to share between threads.
/// </summary>
/// <param name="variants">Distinct policies, the greedy one first.</param>
/// <param name="probabilities">Their chances.</param>
/// <param name="regrets">Their estimated regrets.</param>
/// <param name="start">The state that every episode served from this cover starts in, when there is one.</param>
/// <param name="trustedShare">The part of the greedy policy's occupancy at the target layer that is trusted.</param>
internal sealed class PolicyCover(Variant[] variants, double[] probabilities, double[] regrets, int? start, double trustedShare)
    : IReadOnlyList<WeightedPolicy>
{
    /// <summary>Decisions are kept for use again until their tables have this many cells.</summary>
    private const int MostCellsKept = 16_384;

    private readonly Decision?[] _decisions =
        new Decision?[Math.Clamp(MostCellsKept / variants[0].Base.Table.Length, 1, variants.Length)];

    /// <summary>Reading one makes its table.</summary>
    public IReadOnlyList<WeightedPolicy> Policies => this;

    public double TrustedShare => trustedShare;

    /// <summary>The regret that serving from this cover is expected to cost, as the weights see it.</summary>
    public double ExpectedRegret { get; } = TensorPrimitives.Dot<double>(probabilities, regrets);

    /// <summary>Roughly the memory that the cover holds, for caches.</summary>
    public long Bytes => 200 + (40L * variants.Length) + (2L * variants[0].Base.Table.Length * (Tables + _decisions.Length));

    int IReadOnlyCollection<WeightedPolicy>.Count => variants.Length;

    private int Tables => variants.Select(variant => variant.Base).Distinct(ReferenceEqualityComparer.Instance).Count();

    WeightedPolicy IReadOnlyList<WeightedPolicy>.this[int index] => new(
        variants[index].ToPolicy(), probabilities[index], regrets[index]);

    /// <summary>Line 11 of Algorithm 1: the index of the policy that a uniform draw in [0, 1) picks.</summary>
    public int Pick(double draw)
    {
        var index = 0;
        while (index < probabilities.Length - 1 && (draw -= probabilities[index]) >= 0)
        {
            index++;
        }

        return index;
    }

    /// <summary>The decision to serve the policy at <paramref name="index"/>.</summary>
    public Decision Serve(int index) => index < _decisions.Length
        ? _decisions[index] ??= Decision.Of(variants, probabilities, index, start)
        : Decision.Of(variants, probabilities, index, start);

    IEnumerator<WeightedPolicy> IEnumerable<WeightedPolicy>.GetEnumerator() =>
        Enumerable.Range(0, variants.Length).Select(index => Policies[index]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => Policies.GetEnumerator();
}
