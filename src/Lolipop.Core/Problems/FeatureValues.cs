namespace Lolipop.Core.Problems;

/// <summary>A context's values by slot, wherever they are kept. NaN, null and the slots past the end are absent ones.</summary>
internal readonly ref struct FeatureValues(ReadOnlySpan<double> numbers, ReadOnlySpan<string?> categories)
{
    public ReadOnlySpan<double> Numbers { get; } = numbers;

    public ReadOnlySpan<string?> Categories { get; } = categories;

    public double NumberAt(int slot) => slot < Numbers.Length ? Numbers[slot] : double.NaN;

    public string? CategoryAt(int slot) => slot < Categories.Length ? Categories[slot] : null;

    public bool SameAs(FeatureValues other) => Numbers.SequenceEqual(other.Numbers) && Categories.SequenceEqual(other.Categories);

    public Context ToContext() => new([.. Numbers], [.. Categories]);
}
