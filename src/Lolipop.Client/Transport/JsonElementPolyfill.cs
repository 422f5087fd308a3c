#if !NET10_0_OR_GREATER
using System.Text.Json;

namespace Lolipop.Client;

/// <summary>The <c>JsonElement.Parse</c> that came with .NET 10.</summary>
internal static class JsonElementPolyfill
{
    extension(JsonElement)
    {
        public static JsonElement Parse(string json)
        {
            using var document = JsonDocument.Parse(json);
            return document.RootElement.Clone();
        }

        public static JsonElement Parse(byte[] utf8Json)
        {
            using var document = JsonDocument.Parse(utf8Json);
            return document.RootElement.Clone();
        }
    }
}
#endif
