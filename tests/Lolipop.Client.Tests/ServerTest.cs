using Lolipop.Testing.Processes;

namespace Lolipop.Client.Tests;

[CollectionDefinition(SharedServer.Collection)]
public sealed class ServerTests : ICollectionFixture<SharedServer>;

/// <summary>A test of the SDK against a real server, in a tenant of its own.</summary>
[Collection(SharedServer.Collection)]
public abstract class ServerTest(SharedServer server) : IAsyncLifetime
{
    protected static LearnerSpec Dunning { get; } = new()
    {
        Horizon = 2,
        States = ["declined", "engaged"],
        Actions = ["wait", "retry", "email"],
        Start = "declined",
        Features = new Dictionary<string, FeatureType> { ["amount"] = FeatureType.Number, ["plan"] = FeatureType.Category },
        ReturnRange = [0, 1],
    };

    protected Uri Url => server.Url;

    protected string Key { get; private set; } = "";

    protected LolipopClient Client => new(Url, Key);

    public async Task InitializeAsync() => Key = await server.NewTenantAsync();

    public Task DisposeAsync() => Task.CompletedTask;

    protected async Task<LearnerClient> CreateLearnerAsync(LearnerSpec? spec = null, LolipopClientOptions? options = null)
    {
        await Client.GetLearner("dunning").CreateOrUpdateAsync(spec ?? Dunning);
        return new LolipopClient(Url, Key, options).GetLearner("dunning");
    }
}
