using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Xml;
using Lolipop.Core.Input;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Refusals;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Tenants;

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record QuotasBody(
    int? MaxLearners = null,
    int? MaxJobs = null,
    long? MaxOpenEpisodes = null,
    int? RequestsPerSecond = null,
    string? EpisodeRetention = null)
{
    public static QuotasBody Of(Quotas quotas) => new(
        quotas.MaxLearners,
        quotas.MaxJobs,
        quotas.MaxOpenEpisodes,
        quotas.RequestsPerSecond,
        quotas.EpisodeRetention is { } retention ? XmlConvert.ToString(retention) : null);

    /// <summary>Reads a merge patch, in which a null stands for the default, and says which quotas it names.</summary>
    public static (Quotas Quotas, QuotaFields Fields) ParsePatch(ReadOnlySpan<byte> json)
    {
        var quotas = JsonBody.Parse(json, TenantJson.Default.QuotasBody).ToQuotas();
        var named = JsonElement.Parse(json).EnumerateObject()
            .Aggregate(QuotaFields.None, (fields, member) => fields | Enum.Parse<QuotaFields>(member.Name, ignoreCase: true));
        return (quotas, named);
    }

    public Quotas ToQuotas() => new(
        (int?)InRange("maxLearners", MaxLearners, 0, 10_000) ?? Quotas.Default.MaxLearners,
        (int?)InRange("maxJobs", MaxJobs, 0, 10_000) ?? Quotas.Default.MaxJobs,
        InRange("maxOpenEpisodes", MaxOpenEpisodes, 0, 1_000_000_000) ?? Quotas.Default.MaxOpenEpisodes,
        (int?)InRange("requestsPerSecond", RequestsPerSecond, 1, 1_000_000_000),
        EpisodeRetention is null ? null : ReadRetention(EpisodeRetention));

    private static long? InRange(string field, long? value, long least, long most) => value < least || value > most
        ? throw Refuse.Invalid(
            $"{field} is {Wording.Number(value.Value)}. Send a number from {least} to {most}, or leave it out.")
        : value;

    private static TimeSpan ReadRetention(string text) =>
        new JsonField(JsonSerializer.SerializeToElement(text, TenantJson.Default.String), "episodeRetention")
            .Duration(TimeSpan.FromSeconds(1), TimeSpan.FromDays(36_500));
}

internal sealed record TenantReply(string Name, DateTimeOffset CreatedAt, QuotasBody Quotas, int Learners, int Explorations)
{
    public static TenantReply Of(string name, TenantInfo info) =>
        new(name, info.CreatedAt, QuotasBody.Of(info.Quotas), info.Learners, info.Jobs);
}

internal sealed record TenantList(string[] Tenants);

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record KeyRequest(string? Role = null, string? Name = null, string? ExpiresAt = null)
{
    private const int LongestName = 100;

    private static readonly string[] TimeFormats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd"];

    public Role ToRole() => Role switch
    {
        "owner" => Grains.Contracts.Role.Owner,
        "service" => Grains.Contracts.Role.Service,
        "reader" => Grains.Contracts.Role.Reader,
        _ => throw Refuse.Invalid($"role is {Refuse.Quote(Role)}. Use owner, service or reader."),
    };

    public string? ToName() => Name is null || (Characters.Count(Name) is > 0 and <= LongestName && !Name.Any(char.IsControl))
        ? Name
        : throw Refuse.Invalid($"name is {Refuse.Quote(Name)}. Use 1 to {LongestName} printable characters, or leave it out.");

    public DateTimeOffset? ToExpiry(DateTimeOffset now)
    {
        if (ExpiresAt is null)
        {
            return null;
        }

        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal | DateTimeStyles.AdjustToUniversal;
        var isTime = DateTimeOffset.TryParseExact(ExpiresAt, TimeFormats, CultureInfo.InvariantCulture, Utc, out var time);
        return isTime && time > now ? time : throw Refuse.Invalid(
            $"expiresAt is {Refuse.Quote(ExpiresAt)}. Send a time in the future, such as {now.UtcDateTime.AddDays(90):s}Z.");
    }
}

internal sealed record NewKey(
    string Id, string Key, Role Role, DateTimeOffset CreatedAt, string? Name, DateTimeOffset? ExpiresAt);

internal sealed record KeyList(KeyInfo[] Keys);
