using System.Text.Json.Serialization;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Logs;

/// <summary>The source-generated serializers for the log routes.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, MaxDepth = JsonBody.MaxDepth, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(ImportReply))]
internal sealed partial class LogJson : JsonSerializerContext;
