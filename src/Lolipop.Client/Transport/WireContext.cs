using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Client.Transport;

internal sealed record Problem(int Status, string Code, string Detail);

internal sealed record StartRequest(string Id, JsonElement Context, string? State, IEnumerable<string>? Exclude);

internal sealed record StepRequest(
    int Step, double Reward, [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Next, string? Action);

internal sealed record OutcomeRequest(IEnumerable<EpisodeStep> Steps);

internal sealed record OutcomeReceipt([property: JsonRequired] string Id);

internal sealed record BatchRequest(IEnumerable<StartRequest> Start, IEnumerable<EpisodeOutcome> Outcomes);

internal sealed record ExplainRequest(JsonElement Context, string? State, IEnumerable<string>? Exclude, long? ModelVersion);

internal sealed record EvaluateRequest(JsonElement Policy, EvaluationMethod? Method);

internal sealed record PinRequest(long Version);

internal sealed record WarmStartRequest(string Exploration);

internal sealed record WarmStartReceipt([property: JsonRequired] long Imported);

internal sealed record PlanRequest(
    JsonElement Context, IEnumerable<RewardTerm> Rewards, IEnumerable<PlanConstraint>? Constraints, string? State);

internal sealed record KeyRequest(KeyRole Role);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    Converters = [typeof(DurationConverter)])]
[JsonSerializable(typeof(Problem))]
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
[JsonSerializable(typeof(IEnumerable<IReadOnlyDictionary<string, string>>))]
internal sealed partial class WireContext : JsonSerializerContext;
