using System.Globalization;

namespace Lolipop.Core.Problems;

/// <summary>What a spec says of each state, or of each action. It may change, so know its features by name.</summary>
public sealed class FeatureTable
{
    private readonly Context[] _rows;

    private FeatureTable(IReadOnlyList<DeclaredFeature> declared, IReadOnlyList<DeclaredFeature> all, int rows)
    {
        var columns = all.OrderBy(column => column.Name, StringComparer.Ordinal).ToList();
        Declared = [.. declared.OrderBy(column => column.Name, StringComparer.Ordinal)];
        Features = Feature.Declare(columns.Select(column => (column.Name, column.Kind)));
        var numbers = columns.FindAll(column => column.Kind == FeatureKind.Number);
        var categories = columns.FindAll(column => column.Kind == FeatureKind.Category);
        _rows = columns.Count == 0
            ? [.. Enumerable.Repeat(Context.Empty, rows)]
            : [.. Enumerable.Range(0, rows).Select(row => new Context(
                [.. numbers.Select(column => column.NumberAt(row))],
                [.. categories.Select(column => column.Values[row] as string)]))];
    }

    /// <summary>
    /// The features, in ordinal order of name. True and false are the numbers 1 and 0. When every state or action is named by
    /// a number that no declared feature gives, that number is the feature <c>name</c>.
    /// </summary>
    public IReadOnlyList<Feature> Features { get; }

    internal bool IsEmpty => Features.Count == 0;

    /// <summary>The features as the spec gave them.</summary>
    internal IReadOnlyList<DeclaredFeature> Declared { get; }

    /// <summary>The values of one state or action, by its index. Any may be absent.</summary>
    public Context this[int index] => _rows[index];

    internal static FeatureTable Of(IReadOnlyList<string> names, IReadOnlyList<DeclaredFeature> declared)
    {
        object?[] numbers = [.. names.Select(AsNumber).TakeWhile(number => number is not null)];
        if (numbers.Length < names.Count || declared.Any(column => column.Values.SequenceEqual(numbers)))
        {
            return new FeatureTable(declared, declared, names.Count);
        }

        var name = "name";
        while (declared.Any(column => column.Name == name))
        {
            name += "'";
        }

        return new FeatureTable(declared, [.. declared, new DeclaredFeature(name, FeatureKind.Number, numbers)], names.Count);
    }

    private static double? AsNumber(string name) =>
        double.TryParse(name, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : null;
}

/// <summary>One feature of a <see cref="FeatureTable"/>: a double, a bool, a string or null for each state or action.</summary>
internal sealed record DeclaredFeature(string Name, FeatureKind Kind, object?[] Values)
{
    public double NumberAt(int row) => Values[row] switch
    {
        double number => number,
        bool flag => flag ? 1 : 0,
        _ => double.NaN,
    };
}
