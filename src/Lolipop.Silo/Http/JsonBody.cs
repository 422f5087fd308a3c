using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Lolipop.Grains.Refusals;
using Lolipop.Silo.Access;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Lolipop.Silo.Http;

/// <summary>Reads JSON request bodies within a size limit, and refuses a bad one in words that name the field.</summary>
internal static partial class JsonBody
{
    public const int MaxDepth = 32;
    public const int SmallLimit = 1 << 20;
    public const int LargeLimit = 16 << 20;

    /// <summary>The bound on requests in progress is enough for bodies this small.</summary>
    private const int UncountedBytes = 1 << 16;

    public delegate T Parser<T>(ReadOnlySpan<byte> json);

    public static ValueTask<T> ReadJsonAsync<T>(this HttpRequest request, JsonTypeInfo<T> type, int limit = SmallLimit) =>
        request.ReadJsonAsync(json => Parse(json, type), limit);

    public static async ValueTask<T> ReadJsonAsync<T>(this HttpRequest request, Parser<T> parse, int limit)
    {
        CheckHeaders(request, limit);
        for (long counted = 0; ;)
        {
            var read = await request.BodyReader.ReadAsync();
            var body = read.Buffer;
            try
            {
                if (body.Length > limit)
                {
                    throw TooLarge(limit);
                }

                if (body.Length > counted + UncountedBytes && request.HttpContext.Features.Get<TenantThrottle>() is { } throttle)
                {
                    request.HttpContext.Response.RegisterForDispose(throttle.Hold(body.Length - counted));
                    counted = body.Length;
                }

                if (read.IsCompleted)
                {
                    return parse(Clean(body.IsSingleSegment ? body.FirstSpan : body.ToArray()));
                }
            }
            finally
            {
                request.BodyReader.AdvanceTo(read.IsCompleted ? body.End : body.Start, body.End);
            }
        }
    }

    public static T Parse<T>(ReadOnlySpan<byte> json, JsonTypeInfo<T> type)
    {
        try
        {
            return JsonSerializer.Deserialize(json, type) ?? throw Invalid("The body is null. Send a JSON object.");
        }
        catch (JsonException exception)
        {
            throw Invalid(JsonFault.Describe(exception, json, type));
        }
    }

    private static void CheckHeaders(HttpRequest request, int limit)
    {
        // The form type is what curl sends when it isn't told one.
        if (request.ContentType is not (null or "application/json") and var type && !request.HasJsonContentType()
            && !type.StartsWith("application/x-www-form-urlencoded", StringComparison.OrdinalIgnoreCase))
        {
            throw Refuse.With(
                415, "unsupported_media_type", $"Content-Type is {Refuse.Quote(request.ContentType)}. Send application/json.");
        }

        if (request.ContentLength > limit)
        {
            throw TooLarge(limit);
        }

        if (request.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } size
            && size.MaxRequestBodySize < limit)
        {
            size.MaxRequestBodySize = limit;
        }
    }

    /// <summary>Makes sure that all text in the body can be read, and mends what common writers of JSON get wrong.</summary>
    private static ReadOnlySpan<byte> Clean(ReadOnlySpan<byte> json)
    {
        json = json.StartsWith(Encoding.UTF8.Preamble) ? json[Encoding.UTF8.Preamble.Length..] : json;
        if (!Utf8.IsValid(json))
        {
            throw Invalid("The body isn't UTF-8 text. Encode it as UTF-8.");
        }

        // Python writes NaN and Infinity bare. As text they reach their own field's check, and spoil nothing else in a batch.
        if (json.IndexOf("NaN"u8) >= 0 || json.IndexOf("Infinity"u8) >= 0)
        {
            json = Encoding.UTF8.GetBytes(
                TextOrNonFinite().Replace(
                    Encoding.UTF8.GetString(json), match => match.ValueSpan[0] == '"' ? match.Value : $"\"{match.Value}\""));
        }

        if ((json.IndexOf("\\ud"u8) >= 0 || json.IndexOf("\\uD"u8) >= 0) && HasLoneSurrogate(json))
        {
            throw Invalid("The body escapes half of a surrogate pair. Send whole Unicode characters.");
        }

        return json.IsEmpty ? "{}"u8 : json;
    }

    private static bool HasLoneSurrogate(ReadOnlySpan<byte> json)
    {
        try
        {
            for (var reader = new Utf8JsonReader(json); reader.Read();)
            {
                _ = reader.ValueIsEscaped ? reader.GetString() : null;
            }

            return false;
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            return exception is InvalidOperationException;
        }
    }

    private static RefusedException Invalid(string detail) => Refuse.Invalid("invalid_json", detail);

    private static RefusedException TooLarge(int limit) =>
        Refuse.TooLarge($"The body is over this route's limit of {limit >> 20} MB. Send less at once.");

    // A string may lack its closing quote, so that no match is ever abandoned and the scan stays linear.
    [GeneratedRegex("""
        "(?>[^"\\]+|\\.?)*"?|-?Infinity|NaN
        """, RegexOptions.Singleline)]
    private static partial Regex TextOrNonFinite();
}
