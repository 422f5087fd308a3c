using Lolipop.Grains.Journals;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Shards;
using Lolipop.Grains.Telemetry;
using Lolipop.Grains.Tenants;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Serialization;
using Orleans.Storage;

namespace Lolipop.Grains;

internal sealed record GrainSettings
{
    /// <summary>
    /// Tells the age of episodes. It is apart from Orleans' own clock, so that a test can skip a day without upsetting the
    /// cluster.
    /// </summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>
    /// How often a reminder wakes each learner, which bounds how long expiry and fits pause after a crash if no request comes.
    /// </summary>
    public TimeSpan WatchPeriod { get; init; } = TimeSpan.FromSeconds(30);
}

internal static class GrainSetup
{
    /// <summary>Adds what the grains need, apart from storage, clustering and a toolkit.</summary>
    public static ISiloBuilder AddLolipopGrains(this ISiloBuilder silo, GrainSettings settings)
    {
        silo.Configure<ReminderOptions>(options => options.MinimumReminderPeriod = settings.WatchPeriod);

        // Any name in a URL activates a grain, so idle ones go soon. Those that are costly to load ask to stay.
        silo.Configure<GrainCollectionOptions>(options => options.CollectionAge = TimeSpan.FromMinutes(2));
        // Orleans times placement out with Polly, yet by default can't send Polly's exceptions to another silo.
        silo.Configure<ExceptionSerializationOptions>(options => options.SupportedNamespacePrefixes.Add(nameof(Polly)));
        silo.Services
            .AddMetrics()
            .AddSingleton(settings)
            .AddSingleton<IGrainStorageSerializer, StateSerializer>()
            .AddSingleton<Cpu>()
            .AddSingleton<EntryCache>()
            .AddSingleton<ModelStore>()
            .AddSingleton<Instruments>()
            .AddSingleton<LearnerGauges>()
            .AddSingleton<SiloServices>()
            .AddSingleton<TenantRoll>()
            .AddSingleton<ShardRouter>()
            .AddSingleton<LearnerData>();
        return silo;
    }
}
