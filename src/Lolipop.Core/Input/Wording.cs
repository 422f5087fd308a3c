using System.Globalization;
using System.Text;

namespace Lolipop.Core.Input;

/// <summary>Puts users' values into error messages: short, on one line, and the same in every culture.</summary>
internal static class Wording
{
    private const int LongestQuote = 60;
    private const int LongestList = 8;

    public static string Quote(string text) => $"'{Shorten(text)}'";

    public static string Number(double value) => value.ToString("G10", CultureInfo.InvariantCulture);

    /// <summary>A number with only so many significant digits.</summary>
    public static double Round(double value, int digits) =>
        double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    public static string Shorten(string text)
    {
        var runes = text.EnumerateRunes().Take(LongestQuote + 1).ToList();
        var shown = string.Concat(runes.Take(LongestQuote).Select(rune => Rune.IsControl(rune) ? " " : rune.ToString()));
        return runes.Count > LongestQuote ? shown + "…" : shown;
    }

    /// <summary>The sentence that follows an unknown name: the nearest known one, and the rest when they are few.</summary>
    public static string Suggest(string unknown, IReadOnlyCollection<string> known)
    {
        if (known.Count == 0)
        {
            return "None is declared.";
        }

        var typed = Shorten(unknown).ToUpperInvariant();
        var nearest = Quote(known.MinBy(name => EditDistance(typed, Shorten(name).ToUpperInvariant()))!);
        return known.Count is > 1 and <= LongestList
            ? $"Did you mean {nearest}? The choices are {string.Join(", ", known.Select(Quote))}."
            : $"Did you mean {nearest}?";
    }

    private static int EditDistance(string from, string to)
    {
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var letter in from)
        {
            var diagonal = row[0]++;
            for (var j = 1; j <= to.Length; j++)
            {
                var replace = diagonal + (letter == to[j - 1] ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.Min(replace, Math.Min(row[j], row[j - 1]) + 1);
            }
        }

        return row[^1];
    }
}
