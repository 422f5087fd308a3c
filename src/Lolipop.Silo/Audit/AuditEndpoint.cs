using System.Globalization;
using System.Text.Json.Serialization;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Refusals;
using Lolipop.Silo.Access;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Audit;

internal static class AuditEndpoint
{
    private const int DefaultLimit = 100;
    private const int MostLimit = 1000;

    public static void MapAudit(this IEndpointRouteBuilder app) => app.MapGet("/v1/audit", ReadAsync).For(Allow.Owner)
        .WithTags("Tenants").WithSummary("Read the audit trail, newest first");

    private static async Task<AuditReply> ReadAsync(Caller caller, string? limit, string? cursor, IGrainFactory grains)
    {
        var most = Read("limit", limit, MostLimit, $"Use a whole number from 1 to {MostLimit}.") ?? DefaultLimit;
        var before = Read("cursor", cursor, long.MaxValue, "Send the next of the page before, or leave it out.");
        var page = await grains.Tenant(caller.Tenant).ReadAuditAsync(before, (int)most);
        return new AuditReply(page.Events, page.Next?.ToString(CultureInfo.InvariantCulture));
    }

    private static long? Read(string parameter, string? text, long most, string fix) => text switch
    {
        null or "" => null,
        _ when long.TryParse(text, CultureInfo.InvariantCulture, out var number) && number > 0 && number <= most => number,
        _ => throw Refuse.Invalid($"{parameter} is {Refuse.Quote(text)}. {fix}"),
    };
}

internal sealed record AuditReply(AuditEvent[] Events, string? Next);

/// <summary>The source-generated serializer for the audit route.</summary>
[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(AuditReply))]
internal sealed partial class AuditJson : JsonSerializerContext;
