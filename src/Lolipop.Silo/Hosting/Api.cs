using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Lolipop.Silo.Access;
using Lolipop.Silo.Audit;
using Lolipop.Silo.Console;
using Lolipop.Silo.Episodes;
using Lolipop.Silo.Evaluation;
using Lolipop.Silo.Http;
using Lolipop.Silo.Jobs;
using Lolipop.Silo.Learners;
using Lolipop.Silo.Lifecycle;
using Lolipop.Silo.Logs;
using Lolipop.Silo.OpenApi;
using Lolipop.Silo.Plans;
using Lolipop.Silo.Tenants;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Lolipop.Silo.Hosting;

/// <summary>The HTTP API: its services, its middleware and the list of its endpoint groups.</summary>
internal static class Api
{
    private static readonly IJsonTypeInfoResolver Serializers = JsonTypeInfoResolver.Combine(
        HttpJson.Default,
        LogJson.Default,
        EvaluationJson.Default,
        PlanJson.Default,
        TenantJson.Default,
        AuditJson.Default,
        LearnerJson.Default,
        JobJson.Default,
        EpisodeJson.Default);

    public static IServiceCollection AddApi(this IServiceCollection services, OperatorKeys keys) => services
        .AddSingleton(keys)
        .AddSingleton<Credentials>()
        .AddSingleton<FairAdmission>()
        .AddSingleton<Auditor>()
        .AddSingleton<LifecycleChanges>()
        .AddApiDescription()
        .AddLogRoutes()
        .Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true)
        .ConfigureHttpJsonOptions(options =>
        {
            options.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
            options.SerializerOptions.TypeInfoResolverChain.Insert(0, Serializers);
        });

    public static void MapApi(this WebApplication app)
    {
        app.UseMiddleware<ProblemMiddleware>();
        app.UseRouting();
        app.UseMiddleware<AccessMiddleware>();

        app.MapApiDescription();
        app.MapTenants();
        app.MapAudit();
        app.MapLearners();
        app.MapModels();
        app.MapExplain();
        app.MapWarmStart();
        app.MapLogs();
        app.MapEvaluate();
        app.MapJobs();
        app.MapPlans();
        app.MapEpisodes();
        app.MapConsole();
    }
}
