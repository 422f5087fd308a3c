using System.Runtime.InteropServices;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Covers;

/// <summary>
/// A served policy, with just enough of its cover to give each step's action probability days later, without the model.
/// </summary>
internal sealed class Decision
{
    private const byte Format = 1;

    private readonly Rival[] _rivals;
    private byte[]? _bytes;

    private Decision(Policy policy, double probability, bool isExploring, Rival[] rivals) =>
        (Policy, Probability, IsExploring, _rivals) = (policy, probability, isExploring, rivals);

    public Policy Policy { get; }

    /// <summary>The chance that this policy was served.</summary>
    public double Probability { get; }

    /// <summary>Whether the policy is another than the greedy one.</summary>
    public bool IsExploring { get; }

    /// <summary>The stored form, which is made once.</summary>
    public byte[] Bytes => _bytes ??= BinaryFormat.Encode(Write);

    /// <summary>A policy that is served for sure, such as a baseline.</summary>
    public static Decision Certain(Policy policy) => new(policy, 1, isExploring: false, []);

    public static Decision Of(WeightedPolicy[] cover, int served, int? start)
    {
        var (policy, rivals, cells) = (cover[served].Policy, new List<Rival>(cover.Length - 1), new List<int>());
        for (var other = 0; other < cover.Length; other++)
        {
            if (other != served)
            {
                FindDifferences(policy, cover[other].Policy, start, cells);
                AddRival(rivals, cover[other].Probability, CollectionsMarshal.AsSpan(cells));
            }
        }

        return new Decision(policy, cover[served].Probability, isExploring: served > 0, [.. rivals]);
    }

    public static Decision FromBytes(ReadOnlyMemory<byte> bytes) => BinaryFormat.Decode(bytes, "decision", reader =>
    {
        reader.ExpectVersion(Format, "decision");
        var policy = Policy.Read(reader);
        return new Decision(
            policy,
            reader.ReadDouble(),
            reader.ReadBoolean(),
            reader.ReadList(() => new Rival(reader.ReadDouble(), reader.ReadList(() => reader.ReadIndex(policy.Table.Length)))));
    });

    /// <summary>The action to take. A state that was added after the decision gets its first allowed action.</summary>
    public int Action(Problem problem, int step, int state) =>
        state < Policy.States ? Policy[step, state] : problem.Allowed[state][0];

    /// <summary>
    /// The probability of each step's action given the steps before it: the mass of the policies that agree with the trajectory
    /// through that step, over the mass that agree until it. It is NaN where another action than the served one was taken.
    /// </summary>
    public double[] ActionProbabilities(ReadOnlySpan<Step> steps)
    {
        var (probabilities, gone, before) = (new double[steps.Length], new bool[_rivals.Length], 1.0);
        for (var step = 0; step < steps.Length; step++)
        {
            var known = steps[step].State < Policy.States;
            var (cell, agreeing) = (known ? (step * Policy.States) + steps[step].State : -1, Probability);
            for (var i = 0; i < _rivals.Length; i++)
            {
                gone[i] |= Array.BinarySearch(_rivals[i].Cells, cell) >= 0;
                agreeing += gone[i] ? 0 : _rivals[i].Mass;
            }

            probabilities[step] = known && steps[step].Action == Policy.Table[cell] ? Math.Min(1, agreeing / before) : double.NaN;
            before = agreeing;
        }

        return probabilities;
    }

    // A policy that differs in the first action is out from the start, so its other differences needn't be kept.
    private static void FindDifferences(Policy served, Policy other, int? start, List<int> cells)
    {
        cells.Clear();
        if (start is { } first && served[0, first] != other[0, first])
        {
            cells.Add(first);
            return;
        }

        var own = served.Table;
        var theirs = other.Table;
        for (var cell = start is null ? 0 : served.States; cell < own.Length; cell++)
        {
            if (own[cell] != theirs[cell])
            {
                cells.Add(cell);
            }
        }
    }

    private static void AddRival(List<Rival> rivals, double mass, ReadOnlySpan<int> cells)
    {
        foreach (ref var rival in CollectionsMarshal.AsSpan(rivals))
        {
            if (cells.SequenceEqual(rival.Cells))
            {
                rival = rival with { Mass = rival.Mass + mass };
                return;
            }
        }

        rivals.Add(new Rival(mass, [.. cells]));
    }

    private void Write(BinaryWriter writer)
    {
        writer.Write(Format);
        Policy.Write(writer);
        writer.Write(Probability);
        writer.Write(IsExploring);
        Action<int> writeCell = writer.WriteCount;
        writer.WriteList(_rivals, rival =>
        {
            writer.Write(rival.Mass);
            writer.WriteList(rival.Cells, writeCell);
        });
    }

    /// <summary>The cover's policies that differ from the served one in exactly these cells, which ascend.</summary>
    private readonly record struct Rival(double Mass, int[] Cells);
}
