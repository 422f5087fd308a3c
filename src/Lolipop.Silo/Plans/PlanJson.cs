using System.Text.Json.Serialization;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Plans;

/// <summary>The source-generated serializers for plans.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, MaxDepth = JsonBody.MaxDepth, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(PlanBody))]
[JsonSerializable(typeof(PlanReply))]
internal sealed partial class PlanJson : JsonSerializerContext;
