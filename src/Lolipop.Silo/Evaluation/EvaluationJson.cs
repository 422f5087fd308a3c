using System.Text.Json.Serialization;
using Lolipop.Core.Evaluation;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Evaluation;

/// <summary>The source-generated serializers for evaluation.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, MaxDepth = JsonBody.MaxDepth, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(EvaluateRequest))]
[JsonSerializable(typeof(PolicyValue))]
internal sealed partial class EvaluationJson : JsonSerializerContext;
