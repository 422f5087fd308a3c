using System.Text.Json;
using Lolipop.Core.Learning;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Hosting;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Scheduling;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using Microsoft.Extensions.DependencyInjection;
using Orleans.Serialization;
using Orleans.TestingHost;

namespace Lolipop.Grains.Tests.Support;

/// <summary>
/// Two silos on Orleans' test host, sharing one SQLite database, so that calls between grains are really serialized.
/// </summary>
public sealed class GrainCluster : IAsyncLifetime, IDisposable
{
    public const string Name = "Grain cluster";

    private const string Spec = """
        {"horizon": 2, "states": ["s", "t"], "actions": ["a", "b", "c"], "start": "s", "features": {"plan": "category"},
         "returnRange": [0, 1], "seed": 1}
        """;

    private readonly ScratchFolder _folder = new();
    private readonly SqliteDatabase _database;
    private readonly InProcessTestCluster _cluster;
    private int _learners;

    public GrainCluster()
    {
        _database = SqliteDatabase.OpenFolder(_folder.Path);
        var builder = new InProcessTestClusterBuilder(initialSilosCount: 2);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureSilo((_, silo) =>
            Faults.Decorate(
                silo.UseSqliteStorage(_database).AddLolipopGrains(new GrainSettings()).Services.AddSingleton(Toolkit.Managed)));
        _cluster = builder.Build();
    }

    public StorageFaults Faults { get; } = new();

    internal IGrainFactory Grains => Service<IGrainFactory>();

    public Task InitializeAsync() => _cluster.DeployAsync();

    public async Task DisposeAsync() => await _cluster.DisposeAsync();

    public void Dispose()
    {
        _database.Dispose();
        _folder.Dispose();
    }

    internal Serializer Serializer => _cluster.Silos[0].ServiceProvider.GetRequiredService<Serializer>();

    internal T Service<T>()
        where T : notnull => _cluster.Silos[0].ServiceProvider.GetRequiredService<T>();

    internal ShardRouter Router(int silo = 0) => _cluster.Silos[silo].ServiceProvider.GetRequiredService<ShardRouter>();

    internal async Task<LearnerId> NewLearnerAsync()
    {
        var learner = new LearnerId($"t{Interlocked.Increment(ref _learners)}", LearnerKind.Learner, "l");
        await Grains.Tenant(learner.Tenant).PutAsync(Quotas.Default);
        await Grains.Learner(learner).PutAsync(JsonElement.Parse(Spec));
        return learner;
    }
}

[CollectionDefinition(GrainCluster.Name)]
public sealed class SharedGrainCluster : ICollectionFixture<GrainCluster>;
