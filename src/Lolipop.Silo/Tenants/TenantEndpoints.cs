using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Tenants;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Tenants;

internal static class TenantEndpoints
{
    public static void MapTenants(this IEndpointRouteBuilder app)
    {
        app.MapGet("/v1/me", (Caller caller) => caller).For(Allow.AnyRole).WithTags("Tenants")
            .WithSummary("Say whose key this is");

        var tenants = app.MapGroup("/v1/tenants").For(Allow.Admin).WithTags("Tenants");
        tenants.MapGet("", ListAsync).WithSummary("List tenants");
        tenants.MapPut("/{tenant}", PutAsync).Reads<QuotasBody>().ProducesPut<TenantReply>()
            .WithSummary("Create a tenant or set its quotas");
        tenants.MapPatch("/{tenant}", PatchAsync).Reads<QuotasBody>().WithSummary("Change some quotas and leave the rest");
        tenants.MapGet("/{tenant}", GetAsync).WithSummary("Read a tenant");
        tenants.MapDelete("/{tenant}", DeleteAsync).WithSummary("Erase a tenant");
        tenants.MapPost("/{tenant}/keys", AddKeyAsync).Reads<KeyRequest>().WithSummary("Create a key");
        tenants.MapGet("/{tenant}/keys", ListKeysAsync).WithSummary("List keys");
        tenants.MapDelete("/{tenant}/keys/{id}", RevokeKeyAsync).WithSummary("Revoke a key");
    }

    private static async Task<TenantList> ListAsync(TenantDirectory directory, CancellationToken cancellation) =>
        new(await directory.ListAsync(cancellation));

    private static async Task<IResult> PutAsync(string tenant, HttpRequest request, IGrainFactory grains, Credentials credentials)
    {
        var put = Named(grains, tenant).PutAsync((await request.ReadJsonAsync(TenantJson.Default.QuotasBody)).ToQuotas());
        await credentials.ForgetAfterAsync(tenant, put);
        return Routes.Put(await put, await GetAsync(tenant, grains));
    }

    private static async Task<TenantReply> PatchAsync(
        string tenant, HttpRequest request, IGrainFactory grains, Credentials credentials)
    {
        var grain = Named(grains, tenant);
        var (quotas, fields) = await request.ReadJsonAsync(QuotasBody.ParsePatch, JsonBody.SmallLimit);
        await credentials.ForgetAfterAsync(tenant, grain.PatchAsync(quotas, fields));
        return await GetAsync(tenant, grains);
    }

    private static async Task<TenantReply> GetAsync(string tenant, IGrainFactory grains) =>
        TenantReply.Of(tenant, await Named(grains, tenant).GetAsync());

    private static async Task<NoContent> DeleteAsync(string tenant, IGrainFactory grains, Credentials credentials)
    {
        await credentials.ForgetAfterAsync(tenant, Named(grains, tenant).DeleteAsync());
        return TypedResults.NoContent();
    }

    private static async Task<Created<NewKey>> AddKeyAsync(
        string tenant, HttpRequest request, IGrainFactory grains, GrainSettings settings)
    {
        var grain = Named(grains, tenant);
        var key = ApiKey.Create(tenant);
        var asked = await request.ReadJsonAsync(TenantJson.Default.KeyRequest);
        var expiry = asked.ToExpiry(settings.Clock.GetUtcNow());
        var info = await grain.AddKeyAsync(ApiKey.Hash(key), asked.ToRole(), asked.ToName(), expiry);
        request.HttpContext.Response.Headers.CacheControl = "no-store";
        var made = new NewKey(info.Id, key, info.Role, info.CreatedAt, info.Name, info.ExpiresAt);
        return TypedResults.Created((string?)null, made);
    }

    private static async Task<KeyList> ListKeysAsync(string tenant, IGrainFactory grains) =>
        new(await Named(grains, tenant).ListKeysAsync());

    private static async Task<NoContent> RevokeKeyAsync(string tenant, string id, IGrainFactory grains, Credentials credentials)
    {
        await credentials.ForgetAfterAsync(tenant, Named(grains, tenant).RevokeKeyAsync(id));
        return TypedResults.NoContent();
    }

    private static ITenantGrain Named(IGrainFactory grains, string tenant) =>
        grains.Tenant(NameRules.CheckName("tenant", tenant));
}
