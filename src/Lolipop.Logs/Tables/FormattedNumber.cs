using System.Text;
using System.Text.RegularExpressions;

namespace Lolipop.Logs.Tables;

/// <summary>
/// A number as spreadsheets show it, such as <c>$6,250.00</c>, <c>(3 000,00 €)</c> or <c>12%</c>, in its parts.
/// </summary>
/// <param name="Digits">Its digits with their points and commas, and no sign or spaces.</param>
/// <param name="Unit">Its currency or percent sign, or "".</param>
/// <param name="IsNegative">Whether it has a minus or an accountant's brackets.</param>
internal sealed partial record FormattedNumber(string Digits, string Unit, bool IsNegative)
{
    private const int Longest = 64;

    private const string Currency = @"(?:[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN"
        + @"|ZAR|SGD|HKD|KRW|TRY|RUB|[Kk]r\.?|zł|Kč|Ft|Fr\.|Rs\.?|TL|円|元|원)";

    /// <summary>Whether its currency is written with a decimal point wherever it is at home.</summary>
    public bool IsEnglish => Unit is "$" or "US$" or "£" or "¥" or "₹" or "USD" or "GBP";

    public static FormattedNumber? Parse(string cell)
    {
        if (cell.Length > Longest || (Ascii.IsValid(cell) && !cell.AsSpan().ContainsAnyInRange('0', '9')))
        {
            return null;
        }

        var text = CellText.Normalized(cell, NormalizationForm.FormKC).Replace('\u2212', '-').Trim();
        var isBracketed = text is ['(', .., ')'];
        var match = Shape().Match(isBracketed ? text[1..^1] : text);
        var signs = match.Groups["sign"];
        if (!match.Success || match.Groups["unit"].Captures.Count > 1 || signs.Captures.Count + (isBracketed ? 1 : 0) > 1)
        {
            return null;
        }

        var digits = string.Concat(match.Groups["digits"].Value.Where(c => c is not (' ' or '\'' or '’')));
        return new FormattedNumber(digits, match.Groups["unit"].Value, isBracketed || signs.Value == "-");
    }

    /// <summary>The number as a program writes it, given its digits with a decimal point. An exponent keeps 7% exact.</summary>
    public string Apply(string digits) => $"{(IsNegative ? "-" : "")}{digits}{(Unit == "%" ? "e-2" : "")}";

    [GeneratedRegex(
        "^(?<sign>[-+])?(?:(?<unit>%|" + Currency + ") ?)?(?<sign>[-+])?"
        + "(?<digits>[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?:[.,][0-9]+)?|[.,]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?)"
        + "(?: ?(?<unit>%|" + Currency + "))?$")]
    private static partial Regex Shape();
}
