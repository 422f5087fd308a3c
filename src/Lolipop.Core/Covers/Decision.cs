using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Covers;

/// <summary>
/// A served policy, with just enough of its cover to give each step's action probability days later, without the model.
/// </summary>
internal sealed class Decision
{
    private const byte Format = 2;

    private readonly Rivals _rivals;
    private byte[]? _bytes;

    private Decision(Policy policy, double probability, bool isExploring, Rivals rivals)
    {
        Policy = policy;
        Probability = probability;
        IsExploring = isExploring;
        _rivals = rivals;
    }

    public Policy Policy { get; }

    /// <summary>The chance that this policy was served.</summary>
    public double Probability { get; }

    /// <summary>Whether the policy is another than the greedy one.</summary>
    public bool IsExploring { get; }

    /// <summary>The stored form, which is made once.</summary>
    public byte[] Bytes => _bytes ??= [Format, .. Compression.Pack(BinaryFormat.Encode(Write))];

    /// <summary>A policy that is served for sure, such as a baseline.</summary>
    public static Decision Certain(Policy policy) => new(policy, 1, isExploring: false, Rivals.None);

    public static Decision Of(Variant[] cover, double[] probabilities, int served, int? start)
    {
        var policy = cover[served].ToPolicy();
        return new Decision(
            policy, probabilities[served], isExploring: served > 0, Rivals.Of(cover, probabilities, served, policy, start));
    }

    public static Decision FromBytes(ReadOnlyMemory<byte> bytes)
    {
        var format = BinaryFormat.Decode(bytes, "decision", reader => reader.ReadVersion(Format, "decision"));
        return BinaryFormat.Decode(format == 1 ? bytes[1..] : Compression.Unpack(bytes[1..], "decision"), "decision", reader =>
        {
            var policy = Policy.Read(reader);
            return new Decision(
                policy,
                reader.ReadDouble(),
                reader.ReadBoolean(),
                format == 1 ? Rivals.ReadFormat1(reader, policy.Table.Length) : Rivals.Read(reader, policy.Table.Length));
        });
    }

    /// <summary>The action to take. A state that was added after the decision gets its first allowed action.</summary>
    public int Action(Problem problem, int step, int state) =>
        state < Policy.States ? Policy[step, state] : problem.Allowed[state][0];

    /// <summary>
    /// The probability of each step's action given the steps before it: the mass of the policies that agree with the trajectory
    /// through that step, over the mass that agree until it. It is NaN where another action than the served one was taken.
    /// </summary>
    public double[] ActionProbabilities(ReadOnlySpan<Step> steps)
    {
        var cells = new int[steps.Length];
        for (var step = 0; step < steps.Length; step++)
        {
            cells[step] = steps[step].State < Policy.States ? (step * Policy.States) + steps[step].State : -1;
        }

        var (probabilities, before) = (_rivals.Agreeing(cells), 1.0);
        for (var step = 0; step < steps.Length; step++)
        {
            var agreeing = Probability + probabilities[step];
            var wasServed = cells[step] >= 0 && steps[step].Action == Policy.Table[cells[step]];
            probabilities[step] = wasServed ? Math.Min(1, agreeing / before) : double.NaN;
            before = agreeing;
        }

        return probabilities;
    }

    private void Write(BinaryWriter writer)
    {
        Policy.Write(writer);
        writer.Write(Probability);
        writer.Write(IsExploring);
        _rivals.Write(writer);
    }
}
