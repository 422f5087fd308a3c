using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc.ApiExplorer;
using Microsoft.AspNetCore.Mvc.ModelBinding;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace Lolipop.Silo.OpenApi;

/// <summary>
/// Completes the OpenAPI document with what the framework can't see: keys, errors, and bodies that handlers read themselves.
/// </summary>
internal static class ApiDescription
{
    private const string Document = "v1";
    private const string Scheme = "key";

    public static IServiceCollection AddApiDescription(this IServiceCollection services) => services
        .AddTransient<IApiDescriptionProvider, DeclaredBodies>()
        .AddOpenApi(Document, options =>
        {
            options.ShouldInclude = endpoint => endpoint.RelativePath?.StartsWith("v1/", StringComparison.Ordinal) == true;
            options.CreateSchemaReferenceId = type =>
                Schemas.IsInlined(type.Type) ? null : OpenApiOptions.CreateDefaultSchemaReferenceId(type);
            options.AddSchemaTransformer((schema, context, _) => Run(() => Schemas.Describe(schema, context)));
            options.AddOperationTransformer(DescribeOperationAsync);
            options.AddDocumentTransformer((document, _, _) => Run(() => DescribeDocument(document)));
        });

    /// <summary>Serves the document, which is made once because anyone may ask for it.</summary>
    public static void MapApiDescription(this IEndpointRouteBuilder app)
    {
        var json = new Lazy<Task<string>>(async () =>
        {
            var document = await app.ServiceProvider.GetRequiredKeyedService<IOpenApiDocumentProvider>(Document)
                .GetOpenApiDocumentAsync();
            return await document.SerializeAsJsonAsync(OpenApiSpecVersion.OpenApi3_1);
        });
        app.MapGet($"/openapi/{Document}.json", async () => TypedResults.Text(await json.Value, "application/json"))
            .AllowAnonymous();
    }

    private static Task Run(Action action)
    {
        action();
        return Task.CompletedTask;
    }

    private static async Task DescribeOperationAsync(
        OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        operation.Description = $"Needs {context.Description.ActionDescriptor.EndpointMetadata.OfType<Allow>().Last().Needs}.";
        context.Document!.AddComponent(
            nameof(Problem), await context.GetOrCreateSchemaAsync(typeof(Problem), null, cancellation));
        operation.Responses!["default"] = new OpenApiResponse
        {
            Description = "An error. 429 and 503 come with Retry-After.",
            Content = new Dictionary<string, OpenApiMediaType>
            {
                [Problem.ContentType] = new() { Schema = new OpenApiSchemaReference(nameof(Problem), context.Document) },
            },
        };
    }

    private static void DescribeDocument(OpenApiDocument document)
    {
        document.Info = new OpenApiInfo
        {
            Title = "Lolipop",
            Version = Document,
            Description = "Learns the best sequence of actions for each context. Steps count from 0, and durations are ISO 8601.",
        };
        document.AddComponent(Scheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
        document.Security = [new() { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
        Schemas.DescribeBatchItems(document);
    }

    /// <summary>The framework's own <c>Accepts</c> would also make routing refuse curl's default content type.</summary>
    private sealed class DeclaredBodies : IApiDescriptionProvider
    {
        public int Order => 0;

        public void OnProvidersExecuting(ApiDescriptionProviderContext context)
        {
            foreach (var endpoint in context.Results)
            {
                foreach (var body in endpoint.ActionDescriptor.EndpointMetadata.OfType<BodyShape>())
                {
                    endpoint.SupportedRequestFormats.Add(new ApiRequestFormat { MediaType = "application/json" });
                    endpoint.ParameterDescriptions.Add(
                        new() { Name = "body", Source = BindingSource.Body, Type = body.Type, IsRequired = true });
                }
            }
        }

        public void OnProvidersExecuted(ApiDescriptionProviderContext context)
        {
        }
    }
}
