namespace Lolipop.Client.Transport;

/// <summary>A path on the server, in which a caller's text can only ever be one segment.</summary>
internal readonly record struct Route(string Path)
{
    public static Route Root { get; } = new("v1");

    public static Route operator /(Route route, string segment)
    {
        ArgumentNullException.ThrowIfNull(segment);

        // URLs collapse these even when escaped, which would turn "delete key .." into "delete the tenant".
        return segment is "" or "." or ".."
            ? throw new LolipopInvalidRequestException(
                400, "invalid_name", $"'{segment}' can't be a name or an id. Choose another.")
            : new($"{route.Path}/{Uri.EscapeDataString(segment)}");
    }

    /// <summary>Adds a query parameter, unless its value is null.</summary>
    public Route With(string name, string? value) =>
        value is null ? this : new($"{Path}{(Path.Contains('?') ? '&' : '?')}{name}={Uri.EscapeDataString(value)}");
}
