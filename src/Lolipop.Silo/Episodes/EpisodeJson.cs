using System.Text.Json.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Episodes;

/// <summary>The source-generated serializers for the episode routes.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, MaxDepth = JsonBody.MaxDepth, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(StartReply))]
[JsonSerializable(typeof(StepRequest))]
[JsonSerializable(typeof(StepReply))]
[JsonSerializable(typeof(OutcomeReply))]
[JsonSerializable(typeof(EpisodeReply))]
[JsonSerializable(typeof(EpisodeList))]
[JsonSerializable(typeof(BatchRequest))]
[JsonSerializable(typeof(LooseBatch))]
[JsonSerializable(typeof(BatchReply))]
[JsonSerializable(typeof(FailedItem))]
internal sealed partial class EpisodeJson : JsonSerializerContext;
