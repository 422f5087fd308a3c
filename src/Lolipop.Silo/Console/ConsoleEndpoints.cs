using System.Collections.Frozen;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;

namespace Lolipop.Silo.Console;

/// <summary>
/// Serves the console's files from the assembly. They hold no data: the page calls the public API with the user's key.
/// </summary>
internal static class ConsoleEndpoints
{
    private const string ResourcePrefix = "console/";

    // Nothing is loaded from elsewhere, nothing inline runs, and the browser refuses to turn any string into markup.
    private const string ContentSecurityPolicy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
        + "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    private static readonly FrozenDictionary<string, Asset> Assets = typeof(ConsoleEndpoints).Assembly
        .GetManifestResourceNames()
        .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
        .ToFrozenDictionary(name => name[ResourcePrefix.Length..], Load);

    public static void MapConsole(this IEndpointRouteBuilder routes)
    {
        var pages = routes.MapGroup("").AllowAnonymous().ExcludeFromDescription();
        pages.MapGet("/", () => Results.Redirect("console/"));
        pages.MapGet("/console/{file?}", Serve);
    }

    private static IResult Serve(string? file, HttpContext http)
    {
        // The page's links are relative, so that it also works under a proxy's path prefix. They need the final slash.
        if (file is null && http.Request.Path.Value?.EndsWith('/') != true)
        {
            return Results.Redirect("console/");
        }

        if (!Assets.TryGetValue(file ?? "index.html", out var asset))
        {
            return Results.NotFound();
        }

        var headers = http.Response.Headers;
        headers.ContentSecurityPolicy = ContentSecurityPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-cache";
        headers["Referrer-Policy"] = "no-referrer";
        return Results.Bytes(asset.Content, asset.ContentType, entityTag: asset.Tag);
    }

    private static Asset Load(string name)
    {
        using var resource = typeof(ConsoleEndpoints).Assembly.GetManifestResourceStream(name)!;
        var content = new byte[resource.Length];
        resource.ReadExactly(content);
        var type = new FileExtensionContentTypeProvider().Mappings[Path.GetExtension(name)];
        return new(content, $"{type}; charset=utf-8", new($"\"{Convert.ToHexString(SHA256.HashData(content), 0, 8)}\""));
    }

    private sealed record Asset(byte[] Content, string ContentType, EntityTagHeaderValue Tag);
}
