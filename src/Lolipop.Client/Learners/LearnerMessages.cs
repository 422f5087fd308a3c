using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Client;

internal sealed record ExplainRequest(
    JsonElement Context, string? State, IEnumerable<string>? Exclude, long? ModelVersion, IEnumerable<string>? Offer = null);

internal sealed record EvaluateRequest(JsonElement Policy, EvaluationMethod? Method);

internal sealed record PinRequest(long Version);

internal sealed record WarmStartRequest(string Exploration);

internal sealed record WarmStartReceipt([property: JsonRequired] long Imported);
