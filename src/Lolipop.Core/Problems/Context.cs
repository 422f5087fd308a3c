using System.IO.Hashing;
using System.Runtime.InteropServices;
using Lolipop.Core.Randomness;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Problems;

/// <summary>What is known when an episode starts: a raw value, or nothing, for each feature.</summary>
public sealed class Context : IEquatable<Context>
{
    private readonly double[] _numbers;
    private readonly string?[] _categories;

    /// <summary>Takes values by slot, NaN and null standing for absent ones, and keeps the arrays.</summary>
    internal Context(double[] numbers, string?[] categories)
    {
        // Without its trailing absent values, a context stays equal to itself when the spec gains a feature.
        _numbers = Trim(numbers, double.IsNaN);
        _categories = Trim(categories, category => category is null);
        var hash = (ulong)_numbers.Length;
        foreach (var number in _numbers)
        {
            hash = Draw.Mix(hash, double.IsNaN(number) ? 1 : BitConverter.DoubleToUInt64Bits(number + 0.0));
        }

        foreach (var category in _categories)
        {
            hash = Draw.Mix(hash, XxHash3.HashToUInt64(MemoryMarshal.AsBytes(category.AsSpan())));
        }

        Hash = hash;
    }

    internal static Context Empty { get; } = new([], []);

    /// <summary>A hash that is the same in every process.</summary>
    internal ulong Hash { get; }

    internal FeatureValues Values => new(_numbers, _categories);

    /// <summary>The value of a numeric feature, or null when it is absent.</summary>
    public double? Number(Feature feature) =>
        feature.Kind == FeatureKind.Number && Values.NumberAt(feature.Slot) is not double.NaN and var number ? number : null;

    /// <summary>The value of a categorical feature, or null when it is absent.</summary>
    public string? Category(Feature feature) => feature.Kind == FeatureKind.Category ? Values.CategoryAt(feature.Slot) : null;

    /// <summary>The distinct values of a feature of tags, in ordinal order. There are none when it is absent.</summary>
    public IReadOnlyList<string> Tags(Feature feature) =>
        feature.Kind == FeatureKind.Tags ? Problems.Tags.Split(Values.CategoryAt(feature.Slot)) : [];

    /// <inheritdoc/>
    public bool Equals(Context? other) => ReferenceEquals(this, other) || (other?.Hash == Hash && Values.SameAs(other.Values));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Context);

    /// <inheritdoc/>
    public override int GetHashCode() => (int)Hash;

    internal static Context Read(BinaryReader reader)
    {
        var numbers = reader.ReadNumbers<double>();
        var categories = new string?[reader.ReadCount()];
        for (var slot = 0; slot < categories.Length; slot++)
        {
            categories[slot] = reader.ReadString() is { Length: > 0 } text ? text : null;
        }

        return new Context(numbers, categories);
    }

    internal void Write(BinaryWriter writer)
    {
        writer.WriteNumbers<double>(_numbers);
        writer.WriteCount(_categories.Length);
        foreach (var category in _categories)
        {
            writer.Write(category ?? "");
        }
    }

    private static T[] Trim<T>(T[] values, Func<T, bool> isAbsent)
    {
        var length = values.Length;
        while (length > 0 && isAbsent(values[length - 1]))
        {
            length--;
        }

        return length == 0 ? [] : length == values.Length ? values : values[..length];
    }
}
