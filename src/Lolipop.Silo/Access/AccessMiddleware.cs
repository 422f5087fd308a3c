using System.Collections.Concurrent;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Access;

/// <summary>
/// Lets a request through when its key opens the endpoint and its tenant is within its limits. It refuses without throwing,
/// because a flood must be cheap to turn away.
/// </summary>
internal sealed class AccessMiddleware(
    RequestDelegate next, OperatorKeys operators, Credentials credentials, FairAdmission admission, GrainSettings settings)
{
    private const string Scheme = "Bearer ";

    private static readonly Refusal NoKey =
        new(401, "unauthorized", "The request has no key. Send the header 'Authorization: Bearer KEY'.");
    private static readonly Refusal WrongKey =
        new(401, "unauthorized", "The key is unknown or revoked. Ask the operator for a new one.");

    private readonly ConcurrentDictionary<string, TenantThrottle> _throttles = new();

    public Task InvokeAsync(HttpContext http)
    {
        if (http.GetEndpoint() is not RouteEndpoint { Metadata: var metadata }
            || metadata.GetMetadata<IAllowAnonymous>() is not null)
        {
            return next(http);
        }

        var allow = metadata.GetMetadata<Allow>()
            ?? throw new InvalidOperationException($"{http.GetEndpoint()} doesn't say who may use it.");
        var header = http.Request.Headers.Authorization.ToString();
        return header.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase)
            ? CheckAsync(http, allow, header[Scheme.Length..].Trim())
            : Deny(http, NoKey);
    }

    private static Refusal Forbidden(Allow allow, string held) =>
        new(403, "forbidden", $"This route needs {allow.Needs}, not {held}.");

    /// <summary>Leaves the refusal for the problem middleware to write.</summary>
    private static Task Deny(HttpContext http, Refusal refusal)
    {
        http.Features.Set(refusal);
        http.Response.StatusCode = refusal.Status;
        return Task.CompletedTask;
    }

    private async Task CheckAsync(HttpContext http, Allow allow, string key)
    {
        if (await credentials.CheckAsync(key) is { } credential)
        {
            if (credential.ExpiresAt is { } expiry && expiry <= settings.Clock.GetUtcNow())
            {
                await Deny(http, new(401, "unauthorized", $"The key expired at {expiry:u}. Ask the operator for a new one."));
                return;
            }

            await ServeTenantAsync(http, allow, credential);
        }
        else if (CheckOperatorKey(allow, key) is { } refusal)
        {
            await Deny(http, refusal);
        }
        else
        {
            await next(http);
        }
    }

    private Refusal? CheckOperatorKey(Allow allow, string key)
    {
        if (operators.IsAdmin(key))
        {
            return allow.Roles is [] ? null : Forbidden(allow, "the admin key");
        }

        if (operators.IsMetrics(key))
        {
            return ReferenceEquals(allow, Allow.Metrics) ? null : Forbidden(allow, "the metrics key");
        }

        return WrongKey;
    }

    private async Task ServeTenantAsync(HttpContext http, Allow allow, Credential credential)
    {
        http.Features.Set(new Caller(credential.Tenant, credential.Role, credential.KeyId));
        var throttle = _throttles.GetOrAdd(credential.Tenant, static (_, clock) => new TenantThrottle(clock), settings.Clock);
        var refusal = Array.IndexOf(allow.Roles, credential.Role) >= 0
            ? throttle.TryEnter(credential.RequestsPerSecond)
            : Forbidden(allow, $"a key with the role {credential.Role.ToString().ToLowerInvariant()}");
        if (refusal is not null)
        {
            // A client that ignores Retry-After is slowed all the same, and the spread keeps its connections out of step.
            if (refusal.Status == StatusCodes.Status429TooManyRequests)
            {
                await Task.Delay(Random.Shared.Next(100, 400));
            }

            await Deny(http, refusal);
            return;
        }

        try
        {
            http.Features.Set(throttle);
            await admission.RunAsync(credential.Tenant, http, next);
        }
        finally
        {
            throttle.Leave();
        }
    }
}
