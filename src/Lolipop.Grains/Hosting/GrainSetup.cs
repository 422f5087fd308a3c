using Lolipop.Grains.Coordinators;
using Lolipop.Grains.Covers;
using Lolipop.Grains.Fitting;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Indexes;
using Lolipop.Grains.Journals;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Shards;
using Lolipop.Grains.Telemetry;
using Lolipop.Grains.Tenants;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Serialization;
using Orleans.Storage;

namespace Lolipop.Grains.Hosting;

internal static class GrainSetup
{
    /// <summary>Adds what the grains need, apart from storage, clustering and a toolkit.</summary>
    public static ISiloBuilder AddLolipopGrains(this ISiloBuilder silo, GrainSettings settings)
    {
        silo.Configure<ReminderOptions>(options => options.MinimumReminderPeriod = settings.WatchPeriod);
        if (settings.IsClustered)
        {
            // Otherwise a silo that fails to read the reminders that it takes over leaves them silent for five minutes.
            silo.Configure<ReminderOptions>(options => options.RefreshReminderListPeriod = settings.WatchPeriod);
        }

        // Any name in a URL activates a grain, so idle ones go soon. Those that are costly to load ask to stay.
        silo.Configure<GrainCollectionOptions>(options => options.CollectionAge = TimeSpan.FromMinutes(2));
        // The paper's cover of the largest spec makes a decision of hundreds of megabytes, and it may come from another silo.
        silo.Configure<SiloMessagingOptions>(options => options.MaxMessageBodySize = 1 << 30);

        // Orleans times placement out with Polly, yet by default can't send Polly's exceptions to another silo.
        silo.Configure<ExceptionSerializationOptions>(options => options.SupportedNamespacePrefixes.Add(nameof(Polly)));
        silo.Services
            .AddMetrics()
            .AddSingleton(settings)
            .AddSingleton<IGrainStorageSerializer, StateSerializer>()
            .AddSingleton<CpuSchedulers>()
            .AddSingleton<EntryCache>()
            .AddSingleton<IndexCache>()
            .AddSingleton<ModelStore>()
            .AddSingleton<Instruments>()
            .AddSingleton<LearnerGauges>()
            .AddSingleton<EpisodeLogLoader>()
            .AddSingleton<TrainingReader>()
            .AddSingleton<StorageEraser>()
            .AddSingleton<TenantDirectory>()
            .AddSingleton<AuditArchive>()
            .AddSingleton<FitPacer>()
            .AddSingleton<ShardRouter>()
            .AddSingleton<LearnerReader>()
            .AddSingleton<EpisodeFinder>()
            .AddActivationParts();
        return silo;
    }

    /// <summary>Orleans gives each activation a scope, so each grain has its own of these.</summary>
    private static void AddActivationParts(this IServiceCollection services) => services
        .AddScoped(scope => LearnerId.Parse(KeyOf(scope)))
        .AddScoped(scope => ShardId.Parse(KeyOf(scope)))
        .AddScoped(scope => scope.GetRequiredService<Instruments>().For(scope.GetRequiredService<LearnerId>()))
        .AddScoped(OpenLearnerState)
        .AddScoped<TrainerFactory>(scope => (folder, shards) => ActivatorUtilities.CreateInstance<Trainer>(scope, folder, shards))
        .AddScoped<LearnerLoader>()
        .AddScoped<LearnerLifecycle>()
        .AddScoped<ModelScrubber>()
        .AddScoped<WatchReminder>()
        .AddScoped<CoordinatorFence>()
        .AddScoped<ShardSupervisor>()
        .AddScoped<ShardLoader>()
        .AddScoped<StartPermits>()
        .AddScoped<CoordinatorLink>()
        .AddScoped<StartGate>()
        .AddScoped<CoverRouter>()
        .AddScoped<EpisodeDecider>()
        .AddScoped<EpisodeStarter>()
        .AddScoped<ShardMaintenance>();

    private static string KeyOf(IServiceProvider scope) => scope.GetRequiredService<IGrainContext>().GrainId.Key.ToString();

    private static DurableState<LearnerState> OpenLearnerState(IServiceProvider scope)
    {
        // These names are stored.
        var name = new PersistentStateAttribute(scope.GetRequiredService<LearnerId>().IsJob ? "job" : "learner");
        var grain = scope.GetRequiredService<IGrainContext>();
        return new(scope.GetRequiredService<IPersistentStateFactory>().Create<Stored<LearnerState>>(grain, name));
    }
}
