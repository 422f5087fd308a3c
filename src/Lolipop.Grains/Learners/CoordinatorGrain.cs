using System.Text.Json;
using Lolipop.Core.Specs;
using Lolipop.Grains.Models;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Shards;
using Lolipop.Grains.Telemetry;

namespace Lolipop.Grains.Learners;

/// <summary>
/// The grain of a learner or a job. It hears from shards in coalesced reports, and a reminder revives it after a crash so that
/// expiry and fits go on with no request.
/// </summary>
internal abstract class CoordinatorGrain : Grain, ICoordinatorGrain, IRemindable
{
    /// <summary>Seeds stay below this, so that JavaScript reads them back exactly.</summary>
    private const long SeedLimit = 1L << 53;

    private static readonly TimeSpan LongestCatchUp = TimeSpan.FromSeconds(10);

    private readonly SiloServices _silo;
    private readonly Durable<LearnerState> _state;
    private readonly LearnerLifecycle _lifecycle;
    private readonly Turnstile _putsAndDeletes = new();
    private Coordination? _parts;

    protected CoordinatorGrain(IPersistentState<Stored<LearnerState>> storage, SiloServices silo)
    {
        (_silo, _state, Id) = (silo, new Durable<LearnerState>(storage), LearnerId.Parse(this.GetPrimaryKeyString()));
        _lifecycle = new LearnerLifecycle(this, Id, _state, silo);
    }

    protected LearnerId Id { get; }

    public Task<bool> PutAsync(JsonElement spec) => _putsAndDeletes.PassAsync(async () =>
    {
        if (await _state.ReadAsync() is { Erasing: true })
        {
            await EraseAsync();
        }

        if (await FindAsync() is not { } standing)
        {
            await _lifecycle.CreateAsync(await CheckAsync(spec, previous: null));
            return true;
        }

        var name =
            await _silo.Models.WriteAsync(standing.Parts.Folder, "specs", await CheckAsync(spec, standing.Latest.Learner.Spec));
        await PublishAsync(state => state.Spec == name ? state : state with { Spec = name });
        return false;
    });

    public Task<bool> DeleteAsync() => _putsAndDeletes.PassAsync(async () =>
    {
        var existed = await _state.UpdateAsync(state => state is null ? null : state with { Erasing = true }) is not null;
        await EraseAsync();
        return existed;
    });

    public async Task<Grant?> ReportAsync(ShardReport? report, Claim claim, bool starting)
    {
        Standing? standing;
        while ((standing = await FindAsync()) is { Parts.Quota: { Allowance: null } quota })
        {
            await quota.ShareAsync();
        }

        if (standing is not var (state, _, parts))
        {
            return null;
        }

        // A running job needs every one of its episodes.
        var retention = Id.IsJob && state.End is null ? null : parts.Quota.Allowance!.Retention;
        var grant = new Grant(parts.Name(state, state.Serving), retention, Places: 0, Shortage: null);
        if (report?.Folder != parts.Folder || !parts.Roster.TryRecord(report, claim.Held, starting))
        {
            // The shard has yet to load its log, or another activation of it has overtaken it.
            return grant with { Shortage = new(Refuse.Unavailable) };
        }

        Observe(standing);
        var (more, shortage) = Allot(standing, claim.Wanted);
        return grant with
        {
            Places = parts.Roster.Give(report.Shard, more),
            Shortage = more < claim.Wanted ? shortage : null,
            IsBehind = parts.Trainer.IsBehind(standing),
        };
    }

    public async Task<ModelRef> GetModelAsync(long? version)
    {
        var (state, _, parts) = await RequireAsync();
        return parts.Name(state, version is { } wanted ? RequireVersion(state, wanted) : state.Serving);
    }

    public async Task<ShardReport[]> SurveyAsync() => (await SurveyedAsync() ?? throw Id.NotFound()).Parts.Roster.Reports;

    public async Task CatchUpAsync()
    {
        var standing = await SurveyedAsync() ?? throw Id.NotFound();
        await Task.WhenAny(standing.Parts.Trainer.Idle.WaitAsync(LongestCatchUp));
    }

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
            await _putsAndDeletes.PassAsync(EraseRemainsAsync);
            return;
        }

        Observe(standing);
        var nextReminder = _silo.Clock.GetUtcNow() + _silo.Settings.WatchPeriod;
        if (parts.Quota.Allowance?.Retention is not null || parts.Roster.NeedsWaking(nextReminder))
        {
            parts.Roster.WakeSoon();
        }
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => RetireAsync();

    protected static StoredModel RequireVersion(LearnerState state, long version) => state.Find(version)
        ?? throw Refuse.NotFound("model_not_found", $"Model version {version} isn't kept. GET /models lists those that are.");

    /// <summary>
    /// Reads a spec, and refuses one that can't replace <paramref name="previous"/>. It runs off the grain's turn.
    /// </summary>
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
        await _state.UpdateAsync(state => state is { Erasing: false } ? change(state) : throw Id.NotFound());
        await ShardRoster.WakeAsync(GrainFactory, Id);
    }

    private async ValueTask<Standing?> FindAsync()
    {
        while (await _state.ReadAsync() is { Erasing: false } state)
        {
            var folder = new LearnerFolder(Id, state.Incarnation);
            var latest = await _silo.Models.GetAsync(new(folder, state.Spec, state.Latest?.Snapshot));
            if (_state.Is(state))
            {
                if (_parts?.Folder != folder)
                {
                    RetireAsync().Ignore();
                    _parts = new Coordination(_silo, folder, _state);
                }

                return new Standing(state, latest, _parts!);
            }
        }

        return null;
    }

    /// <summary>Checks a spec, and returns its stored form.</summary>
    private Task<byte[]> CheckAsync(JsonElement json, LearnerSpec? previous) => _silo.Cpu.Queries.RunAsync(Id.Tenant, () =>
    {
        var spec = ReadSpec(json, previous?.Seed ?? Random.Shared.NextInt64(SeedLimit), previous);
        return SpecWriter.ToUtf8(_silo.Models.Build(spec).Spec);
    });

    private void Observe(Standing standing)
    {
        standing.Parts.Quota.ShareSoon();
        standing.Parts.Trainer.FitIfDue(standing);
        if (standing.Parts.Roster.IsComplete)
        {
            _silo.Gauges.Show(standing.Parts.Meter, LearnerReading.Of(standing));
        }
    }

    /// <summary>Finishes a deletion, or undoes a creation, that was cut short.</summary>
    private async Task<bool> EraseRemainsAsync()
    {
        var remains = await _state.ReadAsync() is null or { Erasing: true };
        await (remains ? EraseAsync() : Task.CompletedTask);
        return remains;
    }

    private async Task EraseAsync()
    {
        await RetireAsync();
        await _lifecycle.EraseAsync();
    }

    private Task RetireAsync()
    {
        if (_parts is not { } parts)
        {
            return Task.CompletedTask;
        }

        _parts = null;
        _silo.Gauges.Hide(parts.Meter);
        _silo.Models.Forget(parts.Folder);
        return parts.Trainer.StopAsync();
    }
}
