using Lolipop.Core.Specs;
using Lolipop.Grains.Ids;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Http;

/// <summary>The route groups that several files add to.</summary>
internal static class Routes
{
    public static RouteGroupBuilder Learners(this IEndpointRouteBuilder app) => app.MapGroup("/v1/learners").WithTags("Learners");

    public static RouteGroupBuilder Jobs(this IEndpointRouteBuilder app) =>
        app.MapGroup("/v1/explorations").WithTags("Explorations");

    public static RouteGroupBuilder Of(this IEndpointRouteBuilder app, LearnerKind kind) =>
        kind == LearnerKind.Job ? app.Jobs() : app.Learners();

    /// <summary>Says that an endpoint reads a JSON body of this shape.</summary>
    public static RouteHandlerBuilder Reads<T>(this RouteHandlerBuilder endpoint) =>
        endpoint.WithMetadata(new BodyShape(typeof(T)));

    /// <summary>Reads a query's <c>from</c> and <c>to</c>, either of which may be missing or empty.</summary>
    public static TimeRange ReadRange(string? from, string? to) =>
        TimeRange.Parse(from is "" ? null : from, to is "" ? null : to);

    /// <summary>The reply to a PUT: 201 when it made the thing, and otherwise 200.</summary>
    public static IResult Put<T>(bool created, T value) =>
        created ? TypedResults.Created((string?)null, value) : TypedResults.Ok(value);

    /// <summary>Describes the replies of <see cref="Put"/>.</summary>
    public static RouteHandlerBuilder ProducesPut<T>(this RouteHandlerBuilder endpoint) =>
        endpoint.Produces<T>().Produces<T>(StatusCodes.Status201Created);
}

internal sealed record BodyShape(Type Type);
