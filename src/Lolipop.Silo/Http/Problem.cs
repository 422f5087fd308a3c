using System.Text.Encodings.Web;
using Lolipop.Grains.Refusals;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.WebUtilities;

namespace Lolipop.Silo.Http;

/// <summary>The body of every error, after RFC 9457.</summary>
internal sealed record Problem(string Title, int Status, string Code, string Detail)
{
    public const string ContentType = "application/problem+json";

    /// <summary>
    /// People read details in terminals, where escaped quotes get in the way. Browsers are told not to take it for a page.
    /// </summary>
    private static readonly HttpJson Readable =
        new(new(HttpJson.Default.Options) { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    public static Task WriteAsync(HttpResponse response, Refusal refusal)
    {
        response.StatusCode = refusal.Status;
        response.Headers.XContentTypeOptions = "nosniff";
        if (refusal.Status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
        {
            response.Headers.RetryAfter = "1";
        }
        else if (refusal.Status is StatusCodes.Status401Unauthorized)
        {
            response.Headers.WWWAuthenticate = "Bearer";
        }

        var problem = new Problem(ReasonPhrases.GetReasonPhrase(refusal.Status), refusal.Status, refusal.Code, refusal.Detail);
        return response.WriteAsJsonAsync(problem, Readable.Problem, ContentType);
    }
}
