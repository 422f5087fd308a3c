using Lolipop.Grains.Contracts;
using Microsoft.AspNetCore.Builder;

namespace Lolipop.Silo.Access;

/// <summary>Says whose keys open an endpoint. An endpoint with neither this nor <c>AllowAnonymous</c> opens to nobody.</summary>
/// <param name="Needs">Names the keys that do, for the refusal.</param>
/// <param name="Roles">The tenant roles that do. With none, the endpoint is the operator's.</param>
internal sealed record Allow(string Needs, params Role[] Roles)
{
    public static Allow Admin { get; } = new("the admin key");

    public static Allow Metrics { get; } = new("the admin key or the metrics key");

    public static Allow Owner { get; } = new("a tenant's owner key", Role.Owner);

    public static Allow Service { get; } = new("a tenant's service or owner key", Role.Service, Role.Owner);

    public static Allow Reader { get; } = new("a tenant's reader or owner key", Role.Reader, Role.Owner);

    public static Allow AnyRole { get; } = new("a tenant's key", Role.Reader, Role.Service, Role.Owner);
}

internal static class AllowExtensions
{
    public static TBuilder For<TBuilder>(this TBuilder endpoint, Allow allow)
        where TBuilder : IEndpointConventionBuilder => endpoint.WithMetadata(allow);
}
