namespace Lolipop.Core.Problems;

/// <summary>One declared fact about a context.</summary>
public sealed class Feature
{
    internal Feature(string name, FeatureKind kind, int slot) => (Name, Kind, Slot) = (name, kind, slot);

    /// <summary>The feature's name in the spec.</summary>
    public string Name { get; }

    /// <summary>Whether the feature is a number or a category.</summary>
    public FeatureKind Kind { get; }

    /// <summary>The feature's place among those of its kind. Features are only ever appended, so it never changes.</summary>
    internal int Slot { get; }

    internal static Feature[] Declare(IEnumerable<(string Name, FeatureKind Kind)> features)
    {
        var slots = new int[2];
        return [.. features.Select(feature => new Feature(feature.Name, feature.Kind, slots[(int)feature.Kind]++))];
    }
}

/// <summary>The kinds of <see cref="Feature"/>.</summary>
public enum FeatureKind
{
    /// <summary>A finite number on any scale.</summary>
    Number = 0,

    /// <summary>A text from a set that need not be known in advance.</summary>
    Category = 1,
}
