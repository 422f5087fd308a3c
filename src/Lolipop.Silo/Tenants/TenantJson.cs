using System.Text.Json.Serialization;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;

namespace Lolipop.Silo.Tenants;

/// <summary>The source-generated serializers for the tenant routes.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, MaxDepth = JsonBody.MaxDepth, AllowDuplicateProperties = false)]
[JsonSerializable(typeof(Caller))]
[JsonSerializable(typeof(QuotasBody))]
[JsonSerializable(typeof(TenantReply))]
[JsonSerializable(typeof(TenantList))]
[JsonSerializable(typeof(KeyRequest))]
[JsonSerializable(typeof(NewKey))]
[JsonSerializable(typeof(KeyList))]
internal sealed partial class TenantJson : JsonSerializerContext;
