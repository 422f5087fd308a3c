namespace Lolipop.Core.Problems;

/// <summary>How a category's slot holds a set of tags: the distinct ones, in ordinal order, with a separator between.</summary>
internal static class Tags
{
    public const char Separator = '\u001F';

    /// <summary>The most tags that one feature of a context has.</summary>
    public const int MostTags = 1000;

    /// <summary>The most characters that they have together.</summary>
    public const int MostCharacters = 10_000;

    public static string[] Split(string? joined) => joined?.Split(Separator) ?? [];

    /// <summary>Whether a feature holds running text, whose words are its tags, as Vowpal Wabbit's <c>_text</c> does.</summary>
    public static bool AreWords(string feature) => feature == "_text" || feature.EndsWith("._text", StringComparison.Ordinal);
}
