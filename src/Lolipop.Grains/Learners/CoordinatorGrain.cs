using System.Security.Cryptography;
using System.Text.Json;
using Lolipop.Core.Specs;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Shards;
using Lolipop.Grains.Telemetry;
using Lolipop.Storage;

namespace Lolipop.Grains.Learners;

/// <summary>
/// The life of a learner or a job. It hears from shards in coalesced reports, never once per episode, and a reminder revives it
/// after a crash so that expiry and fits go on with no request.
/// </summary>
internal abstract class CoordinatorGrain : Grain, ICoordinatorGrain, IRemindable
{
    private const string Reminder = "watch";

    private readonly Turnstile _lifecycle = new();
    private Coordination? _parts;

    protected CoordinatorGrain(IPersistentState<Stored<LearnerState>> storage, SiloServices silo) =>
        (State, Silo, Id) = (new Durable<LearnerState>(storage), silo, LearnerId.Parse(this.GetPrimaryKeyString()));

    protected Durable<LearnerState> State { get; }

    protected SiloServices Silo { get; }

    protected LearnerId Id { get; }

    public Task<bool> PutAsync(JsonElement spec) => _lifecycle.PassAsync(async () =>
    {
        var state = await FinishErasingAsync();
        var previous = state is null ? null : (await Silo.Models.GetLearnerAsync(new(new(Id, state.Incarnation), state.Spec, null))).Spec;

        // A seed that JavaScript can read back exactly.
        var seed = previous?.Seed ?? Random.Shared.NextInt64(1L << 53);
        var bytes = await Silo.Cpu.Queries.RunAsync(Id.Tenant, () => SpecWriter.ToUtf8(Silo.Models.Build(ReadSpec(spec, seed, previous)).Spec));
        await (state is null ? CreateAsync(bytes) : ChangeSpecAsync(state, bytes));
        return state is null;
    });

    public Task<bool> DeleteAsync() => _lifecycle.PassAsync(async () =>
    {
        var existed = await State.UpdateAsync(state => state is null ? null : state with { Erasing = true }) is not null;
        await EraseAsync(existed);
        return existed;
    });

    public async Task<Grant?> ReportAsync(ShardReport? report, Claim claim, bool starting)
    {
        if (await FindAsync() is { Parts.Quota: { Allowance: null } quota })
        {
            await quota.ShareAsync();
        }

        if (await FindAsync() is not { Parts.Quota.Allowance: { } allowance } standing)
        {
            return null;
        }

        var (state, _, parts) = standing;
        var grant = new Grant(parts.Name(state, state.Serving), Id.IsJob && state.End is null ? null : allowance.Retention, 0, null);
        if (report?.Folder != parts.Folder)
        {
            return grant;
        }

        if (!parts.Roster.TryRecord(report, claim.Held, starting))
        {
            return grant with { Shortage = new(Refuse.Unavailable) };
        }

        parts.Quota.ShareSoon();
        Observe(standing);
        var (more, shortage) = Allot(standing, claim.Wanted);
        return grant with { Places = parts.Roster.Give(report.Shard, more), Shortage = more < claim.Wanted ? shortage : null };
    }

    public async Task<ModelRef> GetModelAsync(long? version)
    {
        var (state, _, parts) = await RequireAsync();
        return parts.Name(state, version is { } wanted ? RequireVersion(state, wanted) : state.Serving);
    }

    public async Task<ShardReport[]> SurveyAsync() => (await SurveyedAsync() ?? throw Id.NotFound()).Parts.Roster.Reports;

    public async Task CatchUpAsync() =>
        await Task.WhenAny((await SurveyedAsync() ?? throw Id.NotFound()).Parts.Trainer.Idle, Task.Delay(TimeSpan.FromSeconds(10)));

    public async Task RefreshAsync()
    {
        if (await FindAsync() is { Parts: var parts })
        {
            await parts.Quota.ShareAsync();
            await parts.Roster.WakeAsync();
        }
    }

    public async Task ReceiveReminder(string reminderName, TickStatus status)
    {
        if (await FindAsync() is not { Parts: var parts } standing)
        {
            // A deletion or a creation was cut short.
            await _lifecycle.PassAsync(async () => await State.ReadAsync() is null or { Erasing: true } && await EraseAsync(stored: true));
            return;
        }

        parts.Quota.ShareSoon();
        Observe(standing);
        if (parts.Quota.Allowance?.Retention is not null || parts.Roster.NeedsWaking(Silo.Clock.GetUtcNow() + Silo.Settings.WatchPeriod))
        {
            parts.Roster.WakeSoon();
        }
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        // A fit that ignores its cancellation mustn't hold up a shutdown. The ETag fences it.
        Retire().Ignore();
        return Task.CompletedTask;
    }

    protected static StoredModel RequireVersion(LearnerState state, long version) => state.Find(version)
        ?? throw Refuse.NotFound("model_not_found", $"Model version {version} isn't kept. GET /models lists those that are.");

    /// <summary>Reads a spec, and refuses one that can't replace <paramref name="previous"/>. It runs off the grain's turn.</summary>
    protected abstract LearnerSpec ReadSpec(JsonElement json, long seed, LearnerSpec? previous);

    /// <summary>How many more places a shard gets when it wants some number, and what to say if that is too few.</summary>
    protected abstract (long More, Shortage? Shortage) Allot(Standing standing, int wanted);

    protected async ValueTask<Standing> RequireAsync() => await FindAsync() ?? throw Id.NotFound();

    /// <summary>The standing after every shard has reported afresh, which makes counts exact.</summary>
    protected async Task<Standing?> SurveyedAsync()
    {
        await ((await FindAsync())?.Parts.Roster.WakeAsync() ?? Task.CompletedTask);
        return await FindAsync();
    }

    /// <summary>Stores a change, and completes when every shard serves by it.</summary>
    protected async Task PublishAsync(Func<LearnerState, LearnerState> change)
    {
        await State.UpdateAsync(state => state is { Erasing: false } ? change(state) : throw Id.NotFound());
        await ShardRoster.WakeAsync(GrainFactory, Id);
    }

    private static async Task CallRemindersAsync(Func<Task> call)
    {
        try
        {
            await call();
        }
        catch (Exception exception)
        {
            throw new StorageUnavailableException($"A reminder couldn't be stored: {exception.Message}");
        }
    }

    private async ValueTask<Standing?> FindAsync()
    {
        while (await State.ReadAsync() is { Erasing: false } state)
        {
            var folder = new LearnerFolder(Id, state.Incarnation);
            var latest = await Silo.Models.GetAsync(new(folder, state.Spec, state.Latest?.Snapshot));
            if (State.Is(state))
            {
                if (_parts?.Folder != folder)
                {
                    Retire().Ignore();
                    _parts = new Coordination(Silo, folder, State);
                }

                return new Standing(state, latest, _parts!);
            }
        }

        return null;
    }

    private void Observe(Standing standing)
    {
        standing.Parts.Trainer.FitIfDue(standing);
        if (standing.Parts.Roster.IsComplete)
        {
            Silo.Gauges.Show(standing.Parts.Meter, LearnerReading.Of(standing));
        }
    }

    /// <summary>The quota and the reminder come first, so that whatever is stored is also found and cleaned up.</summary>
    private async Task CreateAsync(byte[] spec)
    {
        var (folder, period) = (new LearnerFolder(Id, RandomNumberGenerator.GetHexString(16, lowercase: true)), Silo.Settings.WatchPeriod);
        await GrainFactory.Tenant(Id.Tenant).RegisterAsync(Id);
        await CallRemindersAsync(() => this.RegisterOrUpdateReminder(Reminder, period, period));
        var name = await Silo.Models.WriteAsync(folder, "specs", spec);
        await State.UpdateAsync(state =>
            state is null ? new LearnerState(folder.Incarnation, Silo.Clock.GetUtcNow(), name, []) : throw new RefusedException(Refuse.Unavailable));
    }

    private async Task ChangeSpecAsync(LearnerState read, byte[] spec)
    {
        var name = await Silo.Models.WriteAsync(new LearnerFolder(Id, read.Incarnation), "specs", spec);
        await PublishAsync(state => state.Spec == name ? state : state with { Spec = name });
    }

    private async Task<LearnerState?> FinishErasingAsync()
    {
        var state = await State.ReadAsync();
        return state is { Erasing: true } && await EraseAsync(stored: true) ? null : state;
    }

    /// <summary>Erases in an order that can be repeated after any interruption: writers stop first, and the reminder goes last.</summary>
    private async Task<bool> EraseAsync(bool stored)
    {
        await Retire();
        if (stored)
        {
            await ShardRoster.WakeAsync(GrainFactory, Id);
            await Silo.EraseAsync($"{Id}/");
        }

        await GrainFactory.Tenant(Id.Tenant).UnregisterAsync(Id);
        await State.UpdateAsync(state => state is { Erasing: false } ? throw new RefusedException(Refuse.Unavailable) : null);
        await CallRemindersAsync(async () => await (await this.GetReminder(Reminder) is { } watch ? this.UnregisterReminder(watch) : Task.CompletedTask));
        return true;
    }

    private Task Retire()
    {
        if (_parts is not { } parts)
        {
            return Task.CompletedTask;
        }

        _parts = null;
        Silo.Gauges.Hide(parts.Meter);
        Silo.Models.Forget(parts.Folder);
        return parts.Trainer.StopAsync();
    }
}
