using System.Globalization;
using Lolipop.Core.Input;

namespace Lolipop.Core.Specs;

/// <summary>The times from <paramref name="From"/> up to, but not including, <paramref name="To"/>.</summary>
internal readonly record struct TimeRange(DateTimeOffset From, DateTimeOffset To)
{
    private static readonly string[] Forms = ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK"];

    public static TimeRange Always { get; } = new(DateTimeOffset.MinValue, DateTimeOffset.MaxValue);

    /// <summary>Reads two ISO 8601 times, which are UTC unless they say otherwise. A missing one leaves that end open.</summary>
    /// <param name="from">The start.</param>
    /// <param name="to">The end.</param>
    /// <param name="path">What comes before "from" and "to" in their names.</param>
    public static TimeRange Parse(string? from, string? to, string path = "")
    {
        var range = new TimeRange(ParseTime(from, $"{path}from") ?? Always.From, ParseTime(to, $"{path}to") ?? Always.To);
        return range.From <= range.To ? range : throw Invalid($"{path}from is after {path}to. Swap them.");
    }

    /// <summary>The same times as ranges that ascend and don't overlap.</summary>
    public static TimeRange[] Union(IEnumerable<TimeRange> ranges)
    {
        var union = new List<TimeRange>();
        foreach (var range in ranges.OrderBy(range => range.From))
        {
            if (union is not [.., var last] || range.From >= last.To)
            {
                union.Add(range);
            }
            else if (range.To > last.To)
            {
                union[^1] = last with { To = range.To };
            }
        }

        return [.. union];
    }

    public bool Contains(DateTimeOffset time) => From <= time && time < To;

    private static DateTimeOffset? ParseTime(string? text, string field)
    {
        if (text is null)
        {
            return null;
        }

        // A query turns the plus of an offset into a space, and some languages print nanoseconds.
        var plain = text.Length is > 16 and < 64 ? text[..10] + "T" + text[11..].Replace(' ', '+') : text;
        while (plain.Length is > 27 and < 64 && plain[19] == '.' && !plain.AsSpan(20, 8).ContainsAnyExceptInRange('0', '9'))
        {
            plain = plain.Remove(27, 1);
        }

        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        return DateTimeOffset.TryParseExact(plain, Forms, CultureInfo.InvariantCulture, Utc, out var time)
            ? time
            : throw Invalid($"{field} is {Wording.Quote(text)}. Give an ISO 8601 time, such as 2026-03-01T09:00:00Z.");
    }

    private static InvalidInputException Invalid(string message) => new(InvalidInputException.Invalid, message);
}
