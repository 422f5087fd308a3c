using System.Text.Json;
using System.Text.Json.Serialization;
using Lolipop.Core.Evaluation;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Jobs;
using Lolipop.Grains.Learners;
using Lolipop.Silo.Access;
using Lolipop.Silo.Episodes;
using Lolipop.Silo.Evaluation;
using Lolipop.Silo.Jobs;
using Lolipop.Silo.Learners;
using Lolipop.Silo.Logs;
using Lolipop.Silo.Plans;
using Lolipop.Silo.Tenants;

namespace Lolipop.Silo.Http;

/// <summary>The source-generated serializers of the API's bodies.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, MaxDepth = 32, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(Problem))]
[JsonSerializable(typeof(Caller))]
[JsonSerializable(typeof(JsonElement))]
[JsonSerializable(typeof(ImportReply))]
[JsonSerializable(typeof(EvaluateRequest))]
[JsonSerializable(typeof(PolicyValue))]
[JsonSerializable(typeof(PlanBody))]
[JsonSerializable(typeof(PlanReply))]
[JsonSerializable(typeof(QuotasBody))]
[JsonSerializable(typeof(TenantReply))]
[JsonSerializable(typeof(TenantList))]
[JsonSerializable(typeof(KeyRequest))]
[JsonSerializable(typeof(NewKey))]
[JsonSerializable(typeof(KeyList))]
[JsonSerializable(typeof(LearnerStatus))]
[JsonSerializable(typeof(LearnerList))]
[JsonSerializable(typeof(HistoryReply))]
[JsonSerializable(typeof(ExplainRequest))]
[JsonSerializable(typeof(ExplainReply))]
[JsonSerializable(typeof(ModelList))]
[JsonSerializable(typeof(ModelExport))]
[JsonSerializable(typeof(PinRequest))]
[JsonSerializable(typeof(WarmStartRequest))]
[JsonSerializable(typeof(WarmStartReply))]
[JsonSerializable(typeof(JobStatus))]
[JsonSerializable(typeof(JobList))]
[JsonSerializable(typeof(StartReply))]
[JsonSerializable(typeof(StepRequest))]
[JsonSerializable(typeof(StepReply))]
[JsonSerializable(typeof(OutcomeReply))]
[JsonSerializable(typeof(EpisodeReply))]
[JsonSerializable(typeof(BatchRequest))]
[JsonSerializable(typeof(LooseBatch))]
[JsonSerializable(typeof(BatchReply))]
[JsonSerializable(typeof(FailedItem))]
internal sealed partial class ApiJson : JsonSerializerContext;
