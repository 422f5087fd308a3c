using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Client;

/// <summary>Something that the server returned.</summary>
public abstract class Reply
{
    private protected Reply()
    {
    }

    /// <summary>The reply as it came, with any fields that have no property. Undefined in a reply made by hand.</summary>
    [JsonIgnore]
    public JsonElement Json { get; internal set; }
}
