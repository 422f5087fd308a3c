using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Regression;

/// <summary>A column and its value, in a row whose other columns are 0.</summary>
internal readonly record struct Entry(int Column, float Value);

/// <summary>What a <see cref="Variable"/> describes. The numbers are stored.</summary>
internal enum Side
{
    State = 0,
    Action = 1,
    Step = 2,
    Context = 3,
}

/// <summary>One way of turning a feature into a few columns.</summary>
/// <param name="Side">Whose feature it is.</param>
/// <param name="Feature">The feature's name, by which a state's or an action's is found again after the spec has changed.</param>
internal abstract record Variable(Side Side, string Feature)
{
    private const byte LineTag = 0;
    private const byte HatsTag = 1;
    private const byte LevelsTag = 2;

    public abstract int Width { get; }

    public abstract FeatureKind Kind { get; }

    public static Variable Read(BinaryReader reader)
    {
        var (side, feature) = ((Side)reader.ReadIndex((int)Side.Context + 1), reader.ReadString());
        return reader.ReadByte() switch
        {
            LineTag => new Line(side, feature, NumberScale.Read(reader), reader.ReadDouble()),
            HatsTag => new Hats(side, feature, Knots.Read(reader)),
            LevelsTag => new Levels(side, feature, (FeatureKind)reader.ReadByte(), reader.ReadNumbers<ulong>()),
            _ => new Identity(side, reader.ReadIndex(ushort.MaxValue)),
        };
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount((int)Side);
        writer.Write(Feature);
        WriteOwn(writer);
    }

    /// <summary>The columns that aren't 0, counted from the variable's first.</summary>
    /// <param name="index">The state, action or step.</param>
    /// <param name="values">Its features, or the context's.</param>
    /// <param name="slot">Where the feature is among them.</param>
    public abstract Entry[] Encode(int index, FeatureValues values, int slot);

    protected abstract void WriteOwn(BinaryWriter writer);

    /// <summary>A number's z-score, within a bound.</summary>
    internal sealed record Line(Side Side, string Feature, NumberScale Scale, double Bound) : Variable(Side, Feature)
    {
        public override int Width => 1;

        public override FeatureKind Kind => FeatureKind.Number;

        public override Entry[] Encode(int index, FeatureValues values, int slot) =>
            [new(0, (float)Scale.Score(values.NumberAt(slot), Bound))];

        protected override void WriteOwn(BinaryWriter writer)
        {
            writer.Write(LineTag);
            Scale.Write(writer);
            writer.Write(Bound);
        }
    }

    /// <summary>A number shared between the two knots around it.</summary>
    internal sealed record Hats(Side Side, string Feature, Knots Knots) : Variable(Side, Feature)
    {
        public override int Width => Knots.Points.Length;

        public override FeatureKind Kind => FeatureKind.Number;

        public override Entry[] Encode(int index, FeatureValues values, int slot)
        {
            var (knot, share) = Knots.Locate(values.NumberAt(slot));
            return double.IsNaN(values.NumberAt(slot)) ? [] : [new(knot, (float)(1 - share)), new(knot + 1, (float)share)];
        }

        protected override void WriteOwn(BinaryWriter writer)
        {
            writer.Write(HatsTag);
            Knots.Write(writer);
        }
    }

    /// <summary>An indicator for each of a category's values or of some tags. <paramref name="Values"/> ascend.</summary>
    internal sealed record Levels(Side Side, string Feature, FeatureKind Of, ulong[] Values) : Variable(Side, Feature)
    {
        /// <summary>Further tags of one context are ignored, which bounds a row.</summary>
        public const int MostAtOnce = 16;

        public override int Width => Values.Length;

        public override FeatureKind Kind => Of;

        public override Entry[] Encode(int index, FeatureValues values, int slot)
        {
            Span<Entry> entries = stackalloc Entry[MostAtOnce];
            var count = 0;
            foreach (var level in Level.Each(values.CategoryAt(slot), Level.SeparatorOf(Of)))
            {
                if (count < MostAtOnce && Values.AsSpan().BinarySearch(level) is >= 0 and var column)
                {
                    entries[count++] = new Entry(column, 1);
                }
            }

            return [.. entries[..count]];
        }

        protected override void WriteOwn(BinaryWriter writer)
        {
            writer.Write(LevelsTag);
            writer.Write((byte)Of);
            writer.WriteNumbers<ulong>(Values);
        }
    }

    /// <summary>An indicator for each of the first so many states or actions.</summary>
    internal sealed record Identity(Side Side, int Count) : Variable(Side, "")
    {
        /// <summary>So few states or actions are a category like any other. More only get a weight each.</summary>
        public bool IsFew => Count <= 8;

        public override int Width => Count;

        public override FeatureKind Kind => FeatureKind.Category;

        public override Entry[] Encode(int index, FeatureValues values, int slot) => index < Count ? [new(index, 1)] : [];

        protected override void WriteOwn(BinaryWriter writer)
        {
            writer.Write(byte.MaxValue);
            writer.WriteCount(Count);
        }
    }
}
