using System.Text.Json;
using System.Text.Json.Serialization;

namespace Lolipop.Client;

internal sealed record StartRequest(
    string Id, JsonElement Context, string? State, IEnumerable<string>? Exclude, IEnumerable<string>? Offer = null);

internal sealed record StepRequest(
    int Step, double Reward, [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] string? Next, string? Action);

internal sealed record OutcomeRequest(IEnumerable<EpisodeStep> Steps);

internal sealed record OutcomeReceipt([property: JsonRequired] string Id);

internal sealed record BatchRequest(IEnumerable<StartRequest> Start, IEnumerable<EpisodeOutcome> Outcomes);
