using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Grains.Episodes;

/// <summary>The stored forms of the values that episode records are made of.</summary>
internal static class FieldFormat
{
    private const int LargestShortNumber = 1 << 20;

    public static void WriteTime(this BinaryWriter writer, DateTimeOffset time) => writer.Write(time.UtcTicks);

    public static DateTimeOffset ReadTime(this BinaryReader reader)
    {
        var ticks = reader.ReadInt64();
        BinaryFormat.Require(ticks >= 0 && ticks <= DateTimeOffset.MaxValue.UtcTicks);
        return new DateTimeOffset(ticks, TimeSpan.Zero);
    }

    public static void WriteOptionalIndex(this BinaryWriter writer, int? index) => writer.WriteCount(index + 1 ?? 0);

    public static int? ReadOptionalIndex(this BinaryReader reader) =>
        reader.ReadIndex(int.MaxValue) is > 0 and var stored ? stored - 1 : null;

    /// <summary>
    /// A small whole number takes a byte or so, as most rewards and later steps' probabilities do. Others take 9.
    /// </summary>
    public static void WriteShortDouble(this BinaryWriter writer, double value)
    {
        var size = Math.Abs(value);
        if (size < LargestShortNumber && double.IsInteger(size))
        {
            writer.WriteCount(1 + (2 * (int)size) + (double.IsNegative(value) ? 1 : 0));
        }
        else
        {
            writer.WriteCount(0);
            writer.Write(value);
        }
    }

    public static double ReadShortDouble(this BinaryReader reader) => reader.ReadOptionalIndex() is { } code
        ? double.CopySign(code / 2, code % 2 == 0 ? 1 : -1)
        : reader.ReadDouble();

    public static void WriteSteps(this BinaryWriter writer, ReadOnlySpan<Step> steps)
    {
        writer.WriteCount(steps.Length);
        foreach (var step in steps)
        {
            writer.WriteCount(step.State);
            writer.WriteCount(step.Action);
            writer.WriteShortDouble(step.Reward);
        }
    }

    public static Step[] ReadSteps(this BinaryReader reader)
    {
        var steps = new Step[reader.ReadCount(itemBytes: 3)];
        for (var i = 0; i < steps.Length; i++)
        {
            steps[i] = new Step(reader.ReadIndex(int.MaxValue), reader.ReadIndex(ushort.MaxValue), reader.ReadShortDouble());
        }

        return steps;
    }

    /// <summary>Writes the gaps between actions, which take a byte each when they ascend closely.</summary>
    public static void WriteActions(this BinaryWriter writer, int[] actions)
    {
        writer.WriteCount(actions.Length);
        for (var i = 0; i < actions.Length; i++)
        {
            writer.Write7BitEncodedInt(actions[i] - (i == 0 ? 0 : actions[i - 1]));
        }
    }

    public static int[] ReadActions(this BinaryReader reader)
    {
        var actions = reader.ReadCount() is > 0 and var count ? new int[count] : [];
        for (var i = 0; i < actions.Length; i++)
        {
            actions[i] = reader.Read7BitEncodedInt() + (i == 0 ? 0 : actions[i - 1]);
            BinaryFormat.Require((uint)actions[i] < ushort.MaxValue);
        }

        return actions;
    }
}
