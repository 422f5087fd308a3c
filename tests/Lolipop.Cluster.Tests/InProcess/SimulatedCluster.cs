using Azure.Core;
using Lolipop.Storage.AzureStorage;
using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Faults;

namespace Lolipop.Cluster.Tests.InProcess;

/// <summary>Silos in this process, on storage in memory, with a supervisor that replaces any that dies.</summary>
internal sealed class SimulatedCluster : IAsyncDisposable
{
    public const string Id = "simulated";

    private readonly ScratchFolder _folder = new();
    private readonly SqliteDatabase _reminders;
    private readonly SimulatedSilo[] _silos;
    private readonly Task[] _supervisors;
    private int _replaced;
    private volatile bool _stopping;

    public SimulatedCluster(MemoryBlobService blobs, int size = 3)
    {
        Blobs = blobs;
        _reminders = SqliteDatabase.OpenFolder(_folder.Path);
        Reminders = Stores.Of(_reminders).Reminders;
        _silos = [.. Enumerable.Range(0, size).Select(_ => new SimulatedSilo(this))];
        _supervisors = [.. Enumerable.Range(0, size).Select(slot => Task.Run(() => SuperviseAsync(slot)))];
    }

    public MemoryBlobService Blobs { get; }

    public MemoryMembership Membership { get; } = new();

    public IReminderTable Reminders { get; }

    /// <summary>Decides what becomes of each request to storage. The silo is null when a tool sent it.</summary>
    public Func<SimulatedSilo?, StorageRequest, Task<HttpResponseMessage>> Rule { get; set; } = (_, request) => request.Deliver();

    /// <summary>The silos that clients know of, some of which may be down.</summary>
    public IReadOnlyList<SimulatedSilo> Silos => _silos;

    public int Replaced => _replaced;

    /// <summary>The cluster's storage as the tool reaches it.</summary>
    public AzureDeployment Deployment =>
        field ??= new(AzureAccount.Parse(MemoryBlobService.ConnectionString, _ => null, ConfigureTool), Id);

    /// <summary>Completes when every silo runs, and the membership table names those and no other.</summary>
    public Task UntilWholeAsync() => Eventually.TrueAsync(
        () => Task.FromResult(
            _silos.All(silo => silo is { HasStarted: true, IsKilled: false })
            && Membership.ActivePorts().Order().SequenceEqual(_silos.Select(silo => silo.Port).Order())),
        () => $"The cluster didn't form.\n{string.Join('\n', _silos.Select(silo => silo.Log))}");

    public async ValueTask DisposeAsync()
    {
        _stopping = true;
        Array.ForEach(_silos, silo => silo.Kill());
        await Task.WhenAll(_supervisors);
        _reminders.Dispose();
        _folder.Dispose();
    }

    private void ConfigureTool(ClientOptions options)
    {
        AzureAccount.BePatient(options);
        new StorageLink(Blobs) { Rule = request => Rule(null, request) }.Carry(options);
    }

    private async Task SuperviseAsync(int slot)
    {
        while (!_stopping)
        {
            var silo = _silos[slot];
            await silo.StartAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            while (silo is { HasStarted: true, IsKilled: false } && !_stopping)
            {
                await Task.Delay(TimeSpan.FromMilliseconds(20));
            }

            _ = Task.Run(() => silo.DisposeAsync().AsTask());
            Interlocked.Increment(ref _replaced);
            _silos[slot] = new SimulatedSilo(this) { Clock = { Skew = silo.Clock.Skew } };
        }
    }
}
