using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.OpenApi;

/// <summary>Completes the OpenAPI document with what the framework can't see: keys, errors, and bodies that handlers read themselves.</summary>
internal static class ApiDescription
{
    public static IServiceCollection AddApiDescription(this IServiceCollection services) => services.AddOpenApi();

    /// <summary>Says that an endpoint reads a JSON body of this shape.</summary>
    public static RouteHandlerBuilder Reads<T>(this RouteHandlerBuilder endpoint) => endpoint.WithMetadata(new BodyShape(typeof(T)));
}

internal sealed record BodyShape(Type Type);
