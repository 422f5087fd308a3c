using System.Text.Json;
using System.Text.Json.Serialization;
using System.Xml;
using Lolipop.Core.Input;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Refusals;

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
internal sealed record KeyRequest(string? Role = null)
{
    public Role ToRole() => Role switch
    {
        "owner" => Grains.Contracts.Role.Owner,
        "service" => Grains.Contracts.Role.Service,
        "reader" => Grains.Contracts.Role.Reader,
        _ => throw Refuse.Invalid($"role is {Refuse.Quote(Role)}. Use owner, service or reader."),
    };
}

internal sealed record NewKey(string Id, string Key, Role Role, DateTimeOffset CreatedAt);

internal sealed record KeyList(KeyInfo[] Keys);
