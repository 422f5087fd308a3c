using System.Text.Json.Serialization;
using Lolipop.Grains.Contracts;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Jobs;

/// <summary>The source-generated serializers for the job routes.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, MaxDepth = JsonBody.MaxDepth, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(JobStatus))]
[JsonSerializable(typeof(JobList))]
internal sealed partial class JobJson : JsonSerializerContext;
