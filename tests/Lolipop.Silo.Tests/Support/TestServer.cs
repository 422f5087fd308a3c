using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Scheduling;
using Lolipop.Silo.Hosting;
using Lolipop.Silo.Http;
using Lolipop.Storage;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Time.Testing;

namespace Lolipop.Silo.Tests.Support;

/// <summary>
/// A real server on SQLite and a loopback port, shared by many tests. Its clock moves only when told to, apart from a
/// microsecond at each reading, and its storage fails on demand.
/// </summary>
public sealed class TestServer : IAsyncLifetime, IDisposable
{
    public const string AdminKey = "admin-key-for-tests";

    private readonly ScratchFolder _folder = new();
    private readonly HttpClient _http = new() { Timeout = Eventually.Limit };
    private LolipopServer? _server;
    private int _tenants;

    public FakeTimeProvider Clock { get; } =
        new(new DateTimeOffset(2026, 1, 5, 9, 0, 0, TimeSpan.Zero)) { AutoAdvanceAmount = TimeSpan.FromMicroseconds(1) };

    public StorageFaults Faults { get; } = new();

    public ControlledOracle Oracle { get; } = new();

    /// <summary>Whether the next start registers <see cref="Oracle"/>.</summary>
    public bool HasOracle { get; set; } = true;

    public TimeSpan DecisionTime { get; set; } = new GrainSettings().DecisionTime;

    public string Folder => _folder.Path;

    /// <summary>Whether the server is told that its disk has no room.</summary>
    public bool DiskIsFull { get; set; }

    public long? ScratchLimit { get; set; }

    public Api Admin => WithKey(AdminKey);

    public IServiceProvider Services => _server!.Services;

    public Api WithKey(string? key) => new(_http, () => _server!.Url, key);

    public async Task InitializeAsync() => _server = await LolipopServer.StartAsync(new LolipopServerOptions
    {
        DataFolder = _folder.Path,
        AdminKey = AdminKey,
        MetricsKey = "metrics-key-for-tests",
        Urls = "http://127.0.0.1:0",
        LogLevel = LogLevel.Error,
        Oracles = HasOracle ? [Oracle] : [],
        ScratchLimit = ScratchLimit,
        ConfigureServices = services =>
            Faults.Decorate(
                services.AddSingleton(new DataDisk(() => (DiskIsFull ? 0 : 1L << 30, 1L << 40))).AddLogging(
                    logs => logs.AddFilter("Lolipop.Testing", LogLevel.None).AddFilter("Orleans", LogLevel.Critical))),
        Grains = new GrainSettings { Clock = Clock, WatchPeriod = TimeSpan.FromSeconds(2), DecisionTime = DecisionTime },
    });

    /// <summary>Stops the server, lets a test at its data folder, and starts another on the same data.</summary>
    public async Task RestartAsync(Action<string>? whileDown = null)
    {
        await DisposeAsync();
        whileDown?.Invoke(_folder.Path);
        await InitializeAsync();
    }

    /// <summary>Makes a tenant that no other test uses, and returns the API as its owner sees it.</summary>
    public async Task<Api> NewTenantAsync(object? quotas = null)
    {
        var name = $"t{Interlocked.Increment(ref _tenants)}";
        await Admin.PutAsync($"/v1/tenants/{name}", quotas ?? new { }).Ok();
        return await NewKeyAsync(name, "owner");
    }

    public async Task<Api> NewKeyAsync(string tenant, string role) =>
        WithKey((await Admin.PostAsync($"/v1/tenants/{tenant}/keys", new { role }).Ok()).Text("key")) with { Tenant = tenant };

    /// <summary>Makes a learner in a tenant of its own, and returns the API under its route.</summary>
    public async Task<Api> NewLearnerAsync(object spec, object? quotas = null) =>
        await (await NewTenantAsync(quotas)).CreateAsync("/v1/learners/l", spec);

    public async Task<Api> NewJobAsync(object spec) => await (await NewTenantAsync()).CreateAsync("/v1/explorations/j", spec);

    /// <summary>Waits for the fits that are due of a learner from <see cref="NewLearnerAsync"/>.</summary>
    public Task CatchUpAsync(Api learner) =>
        Services.GetRequiredService<IGrainFactory>().Learner(new LearnerId(learner.Tenant, LearnerKind.Learner, "l"))
            .CatchUpAsync();

    /// <summary>The paths of all the journals and blobs under a prefix.</summary>
    public async Task<List<string>> StoredAsync(string prefix)
    {
        var journals = Services.GetRequiredService<IJournalStore>();
        var blobs = Services.GetRequiredService<IBlobStore>();
        return await journals.ListAsync(prefix).Concat(blobs.ListAsync(prefix)).ToListAsync();
    }

    /// <summary>The size of the journals of a learner's tenant.</summary>
    public async Task<int> JournalBytesAsync(Api learner)
    {
        var journals = Services.GetRequiredService<IJournalStore>();
        var entries = journals.ListAsync($"{learner.Tenant}/").SelectMany(journal => journals.ReadAsync(journal, 0));
        return await entries.Select(entry => entry.Bytes.Length).SumAsync();
    }

    public async Task DisposeAsync() => await _server!.DisposeAsync();

    public void Dispose()
    {
        _http.Dispose();
        _folder.Dispose();
    }
}
