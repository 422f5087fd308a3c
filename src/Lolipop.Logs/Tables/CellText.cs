using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;

namespace Lolipop.Logs.Tables;

/// <summary>How text goes into a CSV cell and comes out again, so that a spreadsheet won't run it and nothing is lost.</summary>
internal static partial class CellText
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;|\t\"\r\n\uFEFF");

    /// <summary>
    /// A cell without quotes loses what a person can't see: padding, no-break spaces and how accents are composed.
    /// </summary>
    public static string? FromBare(ReadOnlySpan<char> cell) => FromQuoted(Tidy(cell));

    /// <summary>A quoted cell is kept as it is, but for the apostrophe that guards it from a spreadsheet.</summary>
    public static string? FromQuoted(string cell) => cell switch
    {
        "" => null,
        ['\'', ..] when NeedsGuard(cell) => cell[1..],
        _ => cell,
    };

    public static string ToCell(string text)
    {
        var guarded = NeedsGuard(text) ? "'" + text : text;
        return guarded.AsSpan().ContainsAny(NeedQuotes) || Tidy(guarded) != guarded
            ? $"\"{guarded.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : guarded;
    }

    /// <summary>What is left of a name when case, width, spaces and punctuation between words are set aside.</summary>
    public static string Key(string name) =>
        string.Concat(
            Normalized(name, NormalizationForm.FormKC).Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '-' or '.')))
            .ToUpperInvariant();

    /// <summary>
    /// What is left of a typed value when case, width, padding, what joins its words, and a closing full stop or ".0" are set
    /// aside. Data frames write the whole number 7 as 7.0 when its column has gaps.
    /// </summary>
    public static string Spelling(string value)
    {
        var text = BetweenWords().Replace(Normalized(value, NormalizationForm.FormKC).Trim().TrimEnd('.'), " ");
        return (text is [_, .., '.', '0'] ? text[..^2] : text).ToUpperInvariant();
    }

    /// <summary>What a cell such as true, 0 or Yes says, or null when it is no flag.</summary>
    public static bool? AsFlag(string cell) => Spelling(cell) switch
    {
        "TRUE" or "T" or "YES" or "Y" or "1" => true,
        "FALSE" or "F" or "NO" or "N" or "0" => false,
        _ => null,
    };

    public static string Normalized(string text, NormalizationForm form)
    {
        try
        {
            return Ascii.IsValid(text) ? text : text.Normalize(form);
        }
        catch (ArgumentException)
        {
            // Text with noncharacters has no normal form.
            return text;
        }
    }

    private static string Tidy(ReadOnlySpan<char> cell) =>
        Normalized(cell.Trim('\0').Trim().ToString().Replace('\u00A0', ' '), NormalizationForm.FormC);

    private static bool NeedsGuard(string text) =>
        text.AsSpan().TrimStart('\'').TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..];

    [GeneratedRegex(@"(?<=\p{L})[\s_-]+(?=\p{L})")]
    private static partial Regex BetweenWords();
}
