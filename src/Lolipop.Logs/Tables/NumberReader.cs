using System.Collections.Frozen;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Lolipop.Core.Input;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Reads a file's numbers, with a decimal point or comma and as <see cref="FormattedNumber"/>s, and refuses to guess at
/// <c>1,234</c>.
/// </summary>
internal sealed partial class NumberReader
{
    private static readonly FrozenSet<string> MissingMarks =
        FrozenSet.Create(StringComparer.OrdinalIgnoreCase, "", "NA", "N/A", "#N/A", "NaN", "null", "None", "?", "-", "\\N");

    private readonly char? _mark;
    private readonly bool _stated;

    private NumberReader(char? mark, bool stated)
    {
        _mark = mark;
        _stated = stated;
    }

    /// <summary>Takes the decimal mark from the user's option, or else from the cells that can be read only one way.</summary>
    public static NumberReader For(string? option, IEnumerable<string?> sample)
    {
        if (option is not null)
        {
            return option is "point" or "." or "comma" or ","
                ? new(option is "point" or "." ? '.' : ',', stated: true)
                : throw TableReader.Invalid($"decimal is {Wording.Quote(option)}. Use point or comma.");
        }

        var marks = sample.OfType<string>().Where(MayHaveMark).Select(FormattedNumber.Parse).Select(MarkShownBy).OfType<char>();
        return new(marks.Distinct().ToList() is [var only] ? only : null, stated: false);
    }

    /// <summary>Whether a cell in a column of numbers says that it has no value.</summary>
    public static bool IsMissing(string? cell) => cell is null || MissingMarks.Contains(cell.Trim());

    /// <summary>Reads a finite number. A percentage is a fraction: 12% is 0.12.</summary>
    public bool TryRead(string cell, out double number)
    {
        if (TryReadPlain(cell, out number))
        {
            return true;
        }

        if (FormattedNumber.Parse(cell) is not { } formatted || IsAmbiguous(formatted))
        {
            return false;
        }

        var digits =
            HasThousandsComma(formatted) ? formatted.Digits.Replace(",", "", StringComparison.Ordinal) : formatted.Digits;
        return TryParse(formatted.Apply(WithDecimalPoint(digits)), out number);
    }

    /// <summary>Reads a finite number, or true or false as 1 or 0.</summary>
    public bool TryReadFlagOrNumber(string? cell, out double number)
    {
        var isFlag = bool.TryParse(cell, out var flag);
        number = flag ? 1 : 0;
        return isFlag || (cell is not null && TryRead(cell, out number));
    }

    /// <summary>Reads a finite number that has no unit.</summary>
    public bool TryReadPlain(string cell, out double number)
    {
        var text = Ascii.IsValid(cell) ? cell : CellText.Normalized(cell, NormalizationForm.FormKC).Replace('\u2212', '-');
        number = 0;
        return !MayBeEitherWay(text) && TryParse(WithDecimalPoint(text), out number);
    }

    /// <summary>The shortest invariant spelling of the number in a cell, or null when it holds none.</summary>
    public string? Canonical(string? cell) =>
        cell is not null && TryRead(cell, out var number) ? number.ToString(CultureInfo.InvariantCulture) : null;

    /// <summary>A cell that this reader reads as the number.</summary>
    public string Write(double number) => number.ToString("E16", CultureInfo.InvariantCulture).Replace('.', _mark ?? '.');

    /// <summary>Whether a cell is a number whose value depends on which mark is the decimal one.</summary>
    public bool IsAmbiguous(string cell) =>
        MayHaveMark(cell) && FormattedNumber.Parse(cell) is { } formatted && IsAmbiguous(formatted);

    /// <summary>Says why <see cref="TryRead"/> refused a cell, as the rest of a sentence about its column.</summary>
    public string Complaint(string? cell) => cell switch
    {
        null => "is empty, but needs a number.",
        _ when IsAmbiguous(cell) =>
            $"is {Wording.Quote(cell)}, which may have thousands or decimals. Give the decimal option: point or comma.",
        _ => $"is {Wording.Quote(cell)}, which isn't a finite number.",
    };

    /// <summary>Points in threes show nothing without a unit, since addresses and versions have them too.</summary>
    private static char? MarkShownBy(FormattedNumber? number) => number switch
    {
        null => null,
        _ when EitherWay().IsMatch(number.Digits) => null,
        _ when Fraction().Match(number.Digits) is { Success: true } match => match.Groups[1].ValueSpan[0],
        _ when GroupedByCommas().IsMatch(number.Digits) => '.',
        _ => GroupedByPoints().IsMatch(number.Digits) && (number.Unit.Length > 0 || number.Digits.Contains(',')) ? ',' : null,
    };

    private static bool MayHaveMark(string cell) => cell.AsSpan().ContainsAny('.', ',') || !Ascii.IsValid(cell);

    private static bool TryParse(string text, out double number) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);

    private bool MayBeEitherWay(string text) =>
        !_stated && _mark != '.' && text.Contains(_mark == ',' ? '.' : ',') && EitherWay().IsMatch(text);

    /// <summary>An amount of money is settled by the file's decimal mark, or else by its currency's.</summary>
    private bool IsAmbiguous(FormattedNumber number) => number.Unit is "" or "%"
        ? MayBeEitherWay(number.Digits)
        : _mark is null && !number.IsEnglish && EitherWay().IsMatch(number.Digits);

    private bool HasThousandsComma(FormattedNumber number) =>
        _mark is null && number.IsEnglish && GroupedByCommas().IsMatch(number.Digits);

    private string WithDecimalPoint(string text)
    {
        if (_mark != ',' && !text.Contains(',', StringComparison.Ordinal))
        {
            return text;
        }

        if (_mark != ',' && GroupedByCommas().IsMatch(text))
        {
            return text.Replace(",", "", StringComparison.Ordinal);
        }

        var ungrouped = GroupedByPoints().IsMatch(text) ? text.Replace(".", "", StringComparison.Ordinal) : text;
        return _mark == '.' ? text : ungrouped.Replace(',', '.');
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex EitherWay();

    [GeneratedRegex(@"^[0-9]*([.,])[0-9]+(?:[eE][-+]?[0-9]+)?$")]
    private static partial Regex Fraction();

    /// <summary>In threes, or in twos before the last three, as in India.</summary>
    [GeneratedRegex(@"^[-+]?(?:[1-9][0-9]{0,2}(?:,[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+),[0-9]{3}(?:\.[0-9]+)?$")]
    private static partial Regex GroupedByCommas();

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]+)?$")]
    private static partial Regex GroupedByPoints();
}
