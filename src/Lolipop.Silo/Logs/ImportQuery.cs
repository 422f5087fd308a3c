using Lolipop.Core.Input;
using Lolipop.Grains.Refusals;
using Lolipop.Logs.Importing;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;

namespace Lolipop.Silo.Logs;

/// <summary>The query string of an import. docs/logs.md says what each parameter means.</summary>
internal sealed record ImportQuery(
    [FromQuery(Name = "episode")] string? Episode,
    [FromQuery(Name = "step")] string? Step,
    [FromQuery(Name = "state")] string? State,
    [FromQuery(Name = "action")] string? Action,
    [FromQuery(Name = "reward")] string? Reward,
    [FromQuery(Name = "probability")] string? Probability,
    [FromQuery(Name = "time")] string? Time,
    [FromQuery(Name = "holdout")] string? Holdout,
    [FromQuery(Name = "next")] string? Next,
    [FromQuery(Name = "offer")] string? Offer,
    [FromQuery(Name = "exclude")] string? Exclude,
    [FromQuery(Name = "pdrop")] string? Pdrop,
    [FromQuery(Name = "feature")] string[]? Features,
    [FromQuery(Name = "idPrefix")] string? IdPrefix,
    [FromQuery(Name = "encoding")] string? Encoding,
    [FromQuery(Name = "separator")] string? Separator,
    [FromQuery(Name = "decimal")] string? Decimal,
    [FromQuery(Name = "dates")] string? Dates,
    [FromQuery(Name = "dryRun")] bool DryRun = false)
{
    private const int LongestPrefix = 100;

    private static readonly string[] Names =
        [.. LogOptions.RoleNames, "feature", "idPrefix", "encoding", "separator", "decimal", "dates", "dryRun"];

    public LogOptions ToOptions(HttpRequest request)
    {
        // An import can't be undone, so a misspelt dryRun mustn't be ignored.
        if (request.Query.Keys.Except(Names, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw Refuse.Invalid(
                $"The query has the unknown parameter {Wording.Quote(unknown)}. {Wording.Suggest(unknown, Names)}");
        }

        if (IdPrefix is not null && (Characters.Exceed(IdPrefix, LongestPrefix) || IdPrefix.Any(char.IsControl)))
        {
            throw Refuse.Invalid($"idPrefix is {Wording.Quote(IdPrefix)}. Use at most {LongestPrefix} printable characters.");
        }

        return new LogOptions
        {
            Roles = Enum.GetValues<Role>()
                .Zip([Episode, Step, State, Action, Reward, Probability, Time, Holdout, Next, Offer, Exclude, Pdrop])
                .ToDictionary(),
            Features = LogOptions.ParseFeatures(Features ?? []),
            IdPrefix = IdPrefix ?? "",
            Table = new()
            {
                Encoding = Encoding ?? DeclaredCharset(request),
                Separator = Separator,
                Decimal = Decimal,
                Dates = Dates,
            },
        };
    }

    /// <summary>Clients declare ASCII by habit, even for UTF-8 text.</summary>
    private static string? DeclaredCharset(HttpRequest request) =>
        request.GetTypedHeaders().ContentType?.Charset.Value?.Trim('"') is { } charset
            && !charset.EndsWith("ascii", StringComparison.OrdinalIgnoreCase)
            ? charset
            : null;
}
