using System.Text.Json.Serialization;
using Lolipop.Grains.Contracts;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Learners;

/// <summary>The source-generated serializers for the learner routes.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, MaxDepth = JsonBody.MaxDepth, AllowDuplicateProperties = false)]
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
internal sealed partial class LearnerJson : JsonSerializerContext;
