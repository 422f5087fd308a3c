using System.Buffers;
using System.Text;

namespace Lolipop.Logs.Tables;

/// <summary>How text goes into a CSV cell and comes out again, so that a spreadsheet won't run it and nothing is lost.</summary>
internal static class CellText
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

    /// <summary>What is left of a typed value when case, width, padding and a closing full stop or ".0" are set aside.</summary>
    public static string Spelling(string value) =>
        WithoutZeroFraction(Normalized(value, NormalizationForm.FormKC).Trim().TrimEnd('.')).ToUpperInvariant();

    /// <summary>Data frames write the whole number 7 as 7.0 when its column has gaps.</summary>
    public static string WithoutZeroFraction(string value) => value is [_, .., '.', '0'] ? value[..^2] : value;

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
}
