using System.Globalization;
using System.Text.RegularExpressions;

namespace Lolipop.Logs.Tables;

/// <summary>Reads dates and times. One with no zone is in UTC, and <c>03/04/2026</c> is never guessed at.</summary>
/// <param name="isDayFirst">Says how the file writes such dates, if it can be told. It is asked only when one turns up.</param>
internal sealed partial class TimeReader(Lazy<bool?> isDayFirst)
{
    private const int Longest = 64;
    private const double Year2000 = 946_684_800;
    private const double Year2040 = 2_208_988_800;
    private const double SerialOf1970 = 25_569;

    private const DateTimeStyles Styles =
        DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal | DateTimeStyles.AllowWhiteSpaces;

    private static readonly string[] OtherFormats =
        ["yyyyMMdd", "yyyyMMddHHmmss", "yyyyMMdd'T'HHmmss.FFFFFFFK", "ddd MMM d HH:mm:ss yyyy", "d/MMM/yyyy:HH:mm:ss K"];

    /// <summary>A reader for telling whether cells are times, where it doesn't matter which.</summary>
    public static TimeReader Either { get; } = new(new Lazy<bool?>(value: true));

    /// <summary>Whether a date can only be day first, or only month first. It is null for any other cell.</summary>
    public static bool? ShowsDayFirst(string? cell) => Parts(cell ?? "") switch
    {
        { First: > 12, Second: <= 12 } => true,
        { First: <= 12, Second: > 12 } => false,
        _ => null,
    };

    /// <summary>Whether a cell is a date that could be day first or month first.</summary>
    public static bool IsAmbiguous(string cell) =>
        Parts(cell) is { First: <= 12, Second: <= 12, Mark: not '.' } parts && parts.First != parts.Second;

    /// <summary>The instant that a number is, as seconds to nanoseconds since 1970, if that falls from 2000 to 2039.</summary>
    public static DateTimeOffset? FromUnix(double number)
    {
        foreach (var perSecond in (ReadOnlySpan<double>)[1, 1e3, 1e6, 1e9])
        {
            if (number / perSecond is >= Year2000 and < Year2040)
            {
                return DateTimeOffset.UnixEpoch.AddTicks(10 * (long)Math.Round(number / perSecond * 1e6));
            }
        }

        return null;
    }

    /// <summary>The instant that a spreadsheet's count of days is, to the second, if that falls from 2000 to 2039.</summary>
    public static DateTimeOffset? FromSerial(double days) =>
        Math.Round((days - SerialOf1970) * TimeSpan.SecondsPerDay) is var seconds and < Year2040 ? FromUnix(seconds) : null;

    /// <summary>The instant in a cell, or null. A time of day with no date is on 1 January of the year 1.</summary>
    public DateTimeOffset? Read(string cell)
    {
        if (cell.Length > Longest)
        {
            return null;
        }

        if (cell is [_, _, _, _, '-', _, _, '-', ..]
            && DateTimeOffset.TryParse(cell, CultureInfo.InvariantCulture, Styles, out var iso))
        {
            return iso;
        }

        var text = UtcSuffix().Replace(cell.Trim(), "");
        if (DateTimeOffset.TryParseExact(text, OtherFormats, CultureInfo.InvariantCulture, Styles, out var exact))
        {
            return exact.Year is >= 1970 and < 2100 ? exact : null;
        }

        if (Parts(text) is { } parts)
        {
            if ((IsAmbiguous(text) ? isDayFirst.Value : ShowsDayFirst(text) ?? true) is not { } dayFirst)
            {
                return null;
            }

            text = dayFirst ? $"{parts.Second}/{parts.First}/{parts.Year}" : $"{parts.First}/{parts.Second}/{parts.Year}";
        }

        return HasYearOrClock().IsMatch(text)
            && DateTime.TryParse(text, CultureInfo.InvariantCulture, Styles | DateTimeStyles.NoCurrentDateDefault, out var time)
            ? new DateTimeOffset(time.Ticks, TimeSpan.Zero)
            : null;
    }

    private static (int First, int Second, char Mark, string Year)? Parts(string cell)
    {
        if (YearLast().Match(cell) is not { Success: true, Groups: var groups })
        {
            return null;
        }

        int Number(int group) => int.Parse(groups[group].ValueSpan, CultureInfo.InvariantCulture);
        return (Number(1), Number(3), groups[2].ValueSpan[0], groups[4].Value);
    }

    [GeneratedRegex(@"^([0-9]{1,2})([-/.])([0-9]{1,2})\2((?:[0-9]{4}|[0-9]{2})(?:[ T,].*)?)$")]
    private static partial Regex YearLast();

    /// <summary>Keeps the parser from taking 1.5 or 2-3 for a day of this year.</summary>
    [GeneratedRegex(@"[0-9]:[0-9]{2}|[0-9]+([-/.])[0-9A-Za-z]+\1[0-9]+|[A-Za-z]{3}.*[0-9]{4}|[0-9]{4}年")]
    private static partial Regex HasYearOrClock();

    [GeneratedRegex(@" ?UTC$|\[[A-Za-z_/]+\]$")]
    private static partial Regex UtcSuffix();
}
