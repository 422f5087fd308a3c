using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>The source-generated serializers of every body that the SDK sends or reads.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    Converters = [typeof(DurationConverter)])]
[JsonSerializable(typeof(StepRequest))]
[JsonSerializable(typeof(OutcomeRequest))]
[JsonSerializable(typeof(OutcomeReceipt))]
[JsonSerializable(typeof(BatchRequest))]
[JsonSerializable(typeof(ExplainRequest))]
[JsonSerializable(typeof(EvaluateRequest))]
[JsonSerializable(typeof(PinRequest))]
[JsonSerializable(typeof(WarmStartRequest))]
[JsonSerializable(typeof(WarmStartReceipt))]
[JsonSerializable(typeof(PlanRequest))]
[JsonSerializable(typeof(KeyRequest))]
[JsonSerializable(typeof(Episode))]
[JsonSerializable(typeof(EpisodeRecord))]
[JsonSerializable(typeof(EpisodePage))]
[JsonSerializable(typeof(StepResult))]
[JsonSerializable(typeof(LearnerSpec))]
[JsonSerializable(typeof(LearnerStatus))]
[JsonSerializable(typeof(Explanation))]
[JsonSerializable(typeof(Evaluation))]
[JsonSerializable(typeof(ImportResult))]
[JsonSerializable(typeof(ModelInfo))]
[JsonSerializable(typeof(ExplorationSpec))]
[JsonSerializable(typeof(ExplorationStatus))]
[JsonSerializable(typeof(Plan))]
[JsonSerializable(typeof(TenantInfo))]
[JsonSerializable(typeof(KeyInfo))]
[JsonSerializable(typeof(NewKey))]
[JsonSerializable(typeof(AuditPage))]
[JsonSerializable(typeof(JsonObject))]
[JsonSerializable(typeof(string))]
internal sealed partial class WireContext : JsonSerializerContext;
