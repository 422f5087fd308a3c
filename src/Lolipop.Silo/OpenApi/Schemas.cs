using System.Text.Json;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Json;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Statistics;
using Lolipop.Silo.Episodes;
using Lolipop.Silo.Plans;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;

namespace Lolipop.Silo.OpenApi;

/// <summary>The schemas of values whose .NET types say nothing of their JSON, because Core or a converter handles them.</summary>
internal static class Schemas
{
    private static readonly Type[] Opaque = [typeof(RawJson), typeof(PolicyTable), typeof(JsonElement), typeof(Reward)];

    public static bool IsInlined(Type type) => Opaque.Contains(Nullable.GetUnderlyingType(type) ?? type);

    public static void Describe(OpenApiSchema schema, OpenApiSchemaTransformerContext context)
    {
        // The framework takes every field of a struct to be optional.
        if (context.JsonTypeInfo.Type == typeof(EpisodeCounts))
        {
            schema.Required = schema.Properties!.Keys.ToHashSet();
        }

        if (context.JsonPropertyInfo is not { } property
            || !(IsInlined(property.PropertyType) || property.CustomConverter is IdConverter))
        {
            return;
        }

        var orNull = property.IsGetNullable ? JsonSchemaType.Null : 0;
        switch (property.Name)
        {
            case "id":
                schema.Type = JsonSchemaType.String | JsonSchemaType.Number | orNull;
                break;
            case "reward":
                schema.Type = JsonSchemaType.Number | orNull;
                break;
            case "context":
                schema.Type = JsonSchemaType.Object | orNull;
                schema.Description = "A value for any of the spec's features. Objects may nest, and tags are a list.";
                break;
            case "policy" when property.DeclaringType == typeof(PlanReply):
                schema.Type = JsonSchemaType.Array;
                schema.Description = "One object per step, from each state to an action or to {action: probability}.";
                schema.Items = MapOf(new() { OneOf = [Of(JsonSchemaType.String), MapOf(Of(JsonSchemaType.Number))] });
                break;
            case "policy" when property.PropertyType == typeof(RawJson) || property.PropertyType == typeof(PolicyTable):
                schema.Type = JsonSchemaType.Array | orNull;
                schema.Description = "One {state: action} object per step.";
                schema.Items = MapOf(Of(JsonSchemaType.String));
                break;
            case "policy" or "baseline":
                schema.Type = JsonSchemaType.String | JsonSchemaType.Object | JsonSchemaType.Array | orNull;
                schema.Description =
                    "An action or a {state: action} object for every step, or a list of those with one per step.";
                break;
            case "start":
                schema.Type = JsonSchemaType.String | JsonSchemaType.Object | orNull;
                schema.Description = "A state, or {state: probability}.";
                break;
            case "spec":
                schema.Type = JsonSchemaType.Object;
                schema.Description = "The spec, with its defaults filled in.";
                break;
        }
    }

    /// <summary>Each item of a batch's reply is its route's reply or a failure.</summary>
    public static void DescribeBatchItems(OpenApiDocument document)
    {
        var schemas = document.Components!.Schemas!;
        document.AddComponent(
            nameof(FailedItem),
            Shape(("id", Of(JsonSchemaType.String | JsonSchemaType.Null)), ("error", Reference(nameof(Refusal)))));
        document.AddComponent(
            nameof(Refusal),
            Shape(
                ("status", Of(JsonSchemaType.Integer)),
                ("code", Of(JsonSchemaType.String)),
                ("detail", Of(JsonSchemaType.String))));
        schemas[nameof(BatchReply)] =
            Shape(("started", ItemsOf(nameof(StartReply))), ("outcomes", ItemsOf(nameof(OutcomeReply))));

        // ?policy=false leaves it out.
        schemas[nameof(StartReply)].Required!.Remove("policy");

        IOpenApiSchema Reference(string name) => new OpenApiSchemaReference(name, document);

        IOpenApiSchema ItemsOf(string reply) => new OpenApiSchema
        {
            Type = JsonSchemaType.Array,
            Items = new OpenApiSchema { OneOf = [Reference(reply), Reference(nameof(FailedItem))] },
        };
    }

    private static OpenApiSchema Of(JsonSchemaType type) => new() { Type = type };

    private static OpenApiSchema MapOf(OpenApiSchema values) =>
        new() { Type = JsonSchemaType.Object, AdditionalProperties = values };

    private static OpenApiSchema Shape(params (string Name, IOpenApiSchema Schema)[] fields) => new()
    {
        Type = JsonSchemaType.Object,
        Properties = fields.ToDictionary(field => field.Name, field => field.Schema),
        Required = fields.Select(field => field.Name).ToHashSet(),
    };
}
