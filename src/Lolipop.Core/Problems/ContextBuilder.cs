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

    /// <summary>A category or a tag as it is kept. Systems spell "é" as one character or as two, and mean one.</summary>
    public static string Normalize(string text, string parent, string name)
    {
        if (Characters.Exceed(text, LongestCategory))
        {
            throw new InvalidInputException(
                InvalidInputException.OverLimit,
                $"{parent}.{name} has {Characters.Count(text)} characters, and the limit is {LongestCategory}. "
                + "Shorten or hash it.");
        }

        return text.Contains('\uFFFE', StringComparison.Ordinal)
            ? throw new InvalidInputException($"{parent}.{name} holds broken Unicode (U+FFFE). Check its encoding.")
            : text.Normalize();
    }

    public void Set(Feature feature, double number) => _numbers[feature.Slot] = number;

    /// <summary>Sets a feature of any kind from text, which is one tag. Empty text means that it is absent.</summary>
    public void Set(Feature feature, string text)
    {
        switch (feature.Kind)
        {
            case FeatureKind.Number:
                Set(feature, ReadNumber(feature, text));
                break;
            case FeatureKind.Tags:
                SetTags(feature, [text]);
                break;
            default:
                _categories[feature.Slot] = text.Length == 0 ? null : Normalize(text, "context", feature.Name);
                break;
        }
    }

    /// <summary>Sets a feature of the kind <see cref="FeatureKind.Tags"/>. Without tags it is absent.</summary>
    public void SetTags(Feature feature, IEnumerable<string> texts)
    {
        if (Tags.AreWords(feature.Name))
        {
            texts = texts.SelectMany(text => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        }

        var tags = texts.Where(text => text.Length > 0).Select(text => Normalize(text, "context", feature.Name))
            .Distinct().Order(StringComparer.Ordinal).ToList();
        if (tags.Exists(tag => tag.Contains(Tags.Separator, StringComparison.Ordinal)))
        {
            throw new InvalidInputException($"context.{feature.Name} has a tag with the control character U+001F. Remove it.");
        }

        var characters = tags.Sum(tag => Characters.Count(tag));
        if (tags.Count > Tags.MostTags || characters > Tags.MostCharacters)
        {
            throw new InvalidInputException(
                InvalidInputException.OverLimit,
                $"context.{feature.Name} has {tags.Count} tags of {characters} characters in all, and the limits are "
                + $"{Tags.MostTags} and {Tags.MostCharacters}. Send fewer.");
        }

        _categories[feature.Slot] = tags.Count == 0 ? null : string.Join(Tags.Separator, tags);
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
