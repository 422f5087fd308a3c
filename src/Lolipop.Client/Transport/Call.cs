using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Lolipop.Client.Transport;

/// <summary>One request, described so that it can be sent more than once.</summary>
/// <param name="Method">The HTTP method.</param>
/// <param name="Route">The path and query.</param>
/// <param name="Operation">Names the call in traces, where a path would give away ids.</param>
internal sealed record Call(HttpMethod Method, Route Route, string Operation)
{
    /// <summary>Makes the body for an attempt.</summary>
    public Func<HttpContent>? Body { get; init; }

    /// <summary>False when a second attempt could do the work twice.</summary>
    public bool IsRepeatable { get; init; } = true;

    /// <summary>True when the work grows with the data, so that no fixed timeout suits it.</summary>
    public bool IsLong { get; init; }

    /// <summary>Recognises a successful reply of which a part failed for the moment.</summary>
    public Func<JsonElement, bool>? IsWorthRepeating { get; init; }

    public static Call Get(Route route, [CallerMemberName] string operation = "") => new(HttpMethod.Get, route, operation);

    public static Call Delete(Route route, [CallerMemberName] string operation = "") => new(HttpMethod.Delete, route, operation);
}
