using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Lolipop.Client.Driver;

/// <summary>Turns one step of a scenario into a call.</summary>
internal sealed class Calls(LolipopClient client, JsonNode step)
{
    private readonly JsonNode _with = step["with"] ?? new JsonObject();

    public static JsonSerializerOptions Json { get; } = new(JsonSerializerDefaults.Web);

    private string Id => Get<string>("id");

    public static object Describe(LolipopException failure)
    {
        var name = failure.GetType().Name[..^"Exception".Length];
        var batch = (failure as LolipopBatchException)?.Result;
        return new
        {
            Kind = name == "Lolipop" ? name : name["Lolipop".Length..],
            failure.Status,
            failure.Code,
            failure.Message,
            Started = Items(batch?.Started),
            Outcomes = Items(batch?.Outcomes),
        };
    }

    public Task<object?> MakeAsync() => (string?)step["exploration"] is { } job
        ? CallAsync(client.GetExploration(job))
        : CallAsync(client.GetLearner((string?)step["learner"] ?? "dunning"));

    private static IEnumerable<object>? Items<T>(IEnumerable<BatchItem<T>>? items)
        where T : class => items?.Select(item => item.Succeeded ? item.Value : Describe(item.Error));

    private static EpisodeStart StartOf(JsonNode? start) => new(start!["context"])
    {
        Id = (string)start["id"]!,
        State = (string?)start["state"],
        Offer = start["offer"].Deserialize<string[]>(),
        Exclude = start["exclude"].Deserialize<string[]>(),
    };

    private static async Task<object?> Nothing(Task call)
    {
        await call;
        return null;
    }

    private async Task<object?> CallAsync(LearnerClient learner) => (string?)step["call"] switch
    {
        "createOrUpdate" => await learner.CreateOrUpdateAsync(_with.Deserialize<LearnerSpec>(Json)!),
        "getStatus" => await learner.GetStatusAsync(),
        "delete" => await Nothing(learner.DeleteAsync()),
        "startEpisode" => await learner.StartAsync(StartOf(_with), Get<string>("fallbackAction")),
        "reportStep" => await learner.ReportStepAsync(
            Id, Get<int>("step"), Get<double>("reward"), Get<string>("next"), Get<string>("action")),
        "reportOutcome" => await Nothing(learner.ReportOutcomeAsync(Id, Get<EpisodeStep[]>("steps"))),
        "skipEpisode" => await learner.SkipEpisodeAsync(Id),
        "getEpisode" => await learner.GetEpisodeAsync(Id),
        "sendBatch" => await SendBatchAsync(learner),
        "explain" => await learner.ExplainStartAsync(StartOf(_with)),
        "importLog" => await ImportAsync(learner),
        "evaluate" => await learner.EvaluateAsync(Get<Policy>("policy"), Get<EvaluationMethod?>("method")),
        "warmStart" => await learner.WarmStartAsync(Get<string>("exploration")),
        var call => throw new NotSupportedException(call),
    };

    private async Task<object?> CallAsync(ExplorationClient job) => (string?)step["call"] switch
    {
        "submit" => await job.SubmitAsync(_with.Deserialize<ExplorationSpec>(Json)!),
        "getStatus" => await job.GetStatusAsync(),
        "run" => await job.RunAsync(() => new Door(Get<bool>("isBroken")), Get<int>("parallelism")),
        "plan" => await job.PlanAsync(null, Get<RewardTerm[]>("rewards"), Get<PlanConstraint[]>("constraints")),
        "cancel" => await job.CancelAsync(),
        var call => throw new NotSupportedException(call),
    };

    private async Task<object> SendBatchAsync(LearnerClient learner)
    {
        var batch = await learner.SendBatchAsync(_with["starts"]!.AsArray().Select(StartOf), Get<EpisodeOutcome[]>("outcomes"));
        return new { started = Items(batch.Started), outcomes = Items(batch.Outcomes) };
    }

    private async Task<ImportResult> ImportAsync(LearnerClient learner)
    {
        var log = Encoding.UTF8.GetBytes(Get<string>("log"));
        await using var stream = Get<bool>("asStream") ? new UnseekableStream(log) : new MemoryStream(log);
        return await learner.ImportAsync(stream, new ImportOptions
        {
            RewardColumn = Get<string>("reward"),
            FeatureColumns = Get<Dictionary<string, string>>("features"),
            IdPrefix = Get<string>("idPrefix"),
            DryRun = Get<bool>("dryRun"),
        });
    }

    /// <summary>An argument, or its type's default when the step gives none.</summary>
    private T Get<T>(string name) => _with[name] is { } value ? value.Deserialize<T>(Json)! : default!;

    private sealed class UnseekableStream(byte[] bytes) : MemoryStream(bytes)
    {
        public override bool CanSeek => false;
    }
}
