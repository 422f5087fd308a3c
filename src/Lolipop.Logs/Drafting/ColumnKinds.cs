using System.Globalization;
using System.Text.RegularExpressions;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Drafting;

/// <summary>Tells ids and times from quantities, by a column's name and values.</summary>
internal static partial class ColumnKinds
{
    /// <summary>With no more values than this, nothing can be told from how often they repeat.</summary>
    private const int FewValues = 20;

    /// <summary>Ids with no more values than this, such as those of shops, are worth learning as a category.</summary>
    private const int FewIds = 100;

    public static bool HasNameOfId(string name) => IdName().IsMatch(name);

    /// <summary>Whether a column holds dates or times, as text or as a count since 1970.</summary>
    public static bool IsTime(ColumnProfile profile)
    {
        var cells = profile.Values.Keys.Where(cell => !NumberReader.IsMissing(cell)).ToList();
        var times = profile.IsNumeric
            ? QuantityName().IsMatch(profile.Name) ? 0 : profile.Numbers().Count(value => IsTime(value.Number))
            : cells.Count(cell => TimeReader.Either.Read(cell) is { Year: > 1 });
        return cells.Count > 0 && times >= 0.9 * cells.Count;
    }

    /// <summary>Whether a column's values tell rows apart, and nothing more.</summary>
    /// <param name="profile">The column.</param>
    /// <param name="rowsPerEpisode">How often a value would repeat if each episode had its own.</param>
    public static bool IsId(ColumnProfile profile, double rowsPerEpisode)
    {
        var values = profile.Values.Count;
        var episodes = Math.Min(profile.Filled / rowsPerEpisode, ColumnProfile.MaxValues);
        if (values <= FewValues)
        {
            return false;
        }

        if (!profile.IsNumeric || IsCode(profile))
        {
            return values * 2 >= episodes || (HasNameOfId(profile.Name) && values > FewIds);
        }

        // Unnamed numbers are ids when they never repeat, and either count rows or are all long and of about one length.
        var numbers = profile.Numbers().ConvertAll(value => value.Number);
        var isUnique = values >= 0.98 * episodes && profile.Values.Values.Average() <= 1.5 * rowsPerEpisode;
        return isUnique && numbers.TrueForAll(double.IsInteger) && !QuantityName().IsMatch(profile.Name)
            && (numbers.Max() - numbers.Min() < 1.2 * profile.Filled
                || (numbers.Min() >= 1e5 && numbers.Max() < 10 * numbers.Min()));
    }

    /// <summary>Whether a column's numbers are labels, as its name or their leading zeros show.</summary>
    public static bool IsCode(ColumnProfile profile) =>
        profile.Numbers().TrueForAll(value => double.IsInteger(value.Number))
        && (HasNameOfId(profile.Name) || profile.Values.Keys.Any(cell => cell is ['0', >= '0' and <= '9', _, ..]));

    private static bool IsTime(double number) => TimeReader.FromUnix(number) is not null
        || (number > 1e7 && TimeReader.Either.Read(number.ToString("F0", CultureInfo.InvariantCulture)) is not null);

    [GeneratedRegex(
        "(?:^|[ _.-])(?i:ids?|uuid|guid|key|code|zip|zipcode|postcode|phone|sku|ref|rownum)$"
        + "|[a-z](?:Id|ID|Code|Key)$|^(?i:id[ _])"
        + "|(?i:(?:user|customer|cust|client|account|acct|member|order|invoice|session|visitor|patient|subject|ticket|event"
        + "|transaction|request|row|record|device|phone)[ _.-]?(?:id|no|nr|num|number|#)$)|^(?i:index|idx|row|Unnamed: [0-9]+)$")]
    private static partial Regex IdName();

    [GeneratedRegex(
        "amount|price|cost|value|revenue|income|salary|balance|total|spen[dt]|sales|budget|population|bytes|cents|size|volume"
        + "|(?<![a-z])(?:count|cap|limit|rank|age|score)",
        RegexOptions.IgnoreCase)]
    private static partial Regex QuantityName();
}
