namespace Lolipop.Core.Problems;

/// <summary>One declared fact about a context, a state or an action.</summary>
public sealed class Feature
{
    private Feature(string name, FeatureKind kind, int slot)
    {
        Name = name;
        Kind = kind;
        Slot = slot;
    }

    /// <summary>The feature's name in the spec.</summary>
    public string Name { get; }

    /// <summary>Whether the feature is a number, a category or tags.</summary>
    public FeatureKind Kind { get; }

    /// <summary>
    /// The feature's place among the numbers, or among the categories and tags. A context's features are only ever appended,
    /// so theirs never changes.
    /// </summary>
    internal int Slot { get; }

    internal static Feature[] Declare(IEnumerable<(string Name, FeatureKind Kind)> features)
    {
        var numbers = 0;
        var texts = 0;
        return [.. features.Select(feature => new Feature(feature.Name, feature.Kind, NextSlot(feature.Kind)))];

        int NextSlot(FeatureKind kind) => kind == FeatureKind.Number ? numbers++ : texts++;
    }
}

/// <summary>The kinds of <see cref="Feature"/>.</summary>
public enum FeatureKind
{
    /// <summary>A finite number on any scale.</summary>
    Number = 0,

    /// <summary>A text from a set that need not be known in advance.</summary>
    Category = 1,

    /// <summary>Any number of texts, whose order doesn't matter.</summary>
    Tags = 2,
}
