using System.Globalization;
using Lolipop.Core.Input;

namespace Lolipop.Core.Problems;

/// <summary>Collects one context's values, from JSON or from a table's cells.</summary>
internal readonly struct ContextBuilder
{
    public const int LongestCategory = 1000;

    private readonly double[] _numbers;
    private readonly string?[] _categories;

    public ContextBuilder(Problem problem)
    {
        _numbers = new double[problem.NumberSlots];
        _categories = new string?[problem.Features.Count - problem.NumberSlots];
        Array.Fill(_numbers, double.NaN);
    }

    public void Set(Feature feature, double number) => _numbers[feature.Slot] = number;

    /// <summary>Sets a feature of either kind from text. Empty text means that it is absent.</summary>
    public void Set(Feature feature, string text)
    {
        if (feature.Kind == FeatureKind.Number)
        {
            Set(feature, ReadNumber(feature, text));
        }
        else if (text.Length > LongestCategory)
        {
            throw new InvalidInputException(
                InvalidInputException.OverLimit,
                $"context.{feature.Name} has {text.Length} characters, and the limit is {LongestCategory}. Shorten or hash it.");
        }
        else if (text.Contains('\uFFFE', StringComparison.Ordinal))
        {
            throw new InvalidInputException($"context.{feature.Name} holds broken Unicode (U+FFFE). Check its encoding.");
        }
        else
        {
            // Systems spell "é" as one character or as two, and mean one category.
            _categories[feature.Slot] = text.Length == 0 ? null : text.Normalize();
        }
    }

    public Context Build() => new(_numbers, _categories);

    private static double ReadNumber(Feature feature, string text)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return double.NaN;
        }

        if (bool.TryParse(text, out var flag))
        {
            return flag ? 1 : 0;
        }

        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : throw new InvalidInputException(
                $"context.{feature.Name} is {Wording.Quote(text)}, but it must be a finite number such as 12.5. "
                + "Leave it out when it isn't known.");
    }
}
