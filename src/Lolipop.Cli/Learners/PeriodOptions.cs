using System.CommandLine;
using Lolipop.Core.Specs;

namespace Lolipop.Cli.Learners;

/// <summary><c>--from</c> and <c>--to</c>, read as the server reads times, and so alike in every time zone.</summary>
internal sealed class PeriodOptions
{
    public Option<string> From { get; } =
        new("--from") { Description = "Episodes that started at or after this ISO 8601 time, in UTC.", HelpName = "TIME" };

    public Option<string> To { get; } =
        new("--to") { Description = "Episodes that started before this time.", HelpName = "TIME" };

    public (DateTimeOffset? From, DateTimeOffset? To) Read(ParseResult parsed)
    {
        var range = TimeRange.Parse(parsed.GetValue(From), parsed.GetValue(To), "--");
        return (parsed.GetValue(From) is null ? null : range.From, parsed.GetValue(To) is null ? null : range.To);
    }
}
