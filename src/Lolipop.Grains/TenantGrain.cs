using System.Collections.Immutable;
using System.Security.Cryptography;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Tenants;
using Orleans.Concurrency;

namespace Lolipop.Grains;

[Reentrant, GrainType("tenant")]
internal sealed class TenantGrain(
    [PersistentState("tenant")] IPersistentState<Stored<TenantState>> storage,
    TenantDirectory directory,
    AuditArchive archive,
    StorageEraser eraser,
    GrainSettings settings)
    : Grain, ITenantGrain
{
    private const int MaxKeys = 100;

    private readonly DurableState<TenantState> _state = new(storage);
    private readonly AsyncLock _lifecycle = new();
    private readonly Dictionary<LearnerId, long> _open = [];

    private string Name => this.GetPrimaryKeyString();

    private AuditTrail Audit => field ??= new(Name, _state, archive, settings.Clock);

    private KeyUsage Usage => field ??= new(_state);

    public async Task<bool> PutAsync(Quotas quotas)
    {
        using var held = await _lifecycle.LockAsync();
        if (await _state.RefreshAsync() is { Erasing: true } leftover)
        {
            await EraseAsync(leftover);
        }

        var created = await _state.ReadAsync() is null;
        await directory.AddAsync(Name);
        await ChangeQuotasAsync(state => state is null ? Create(quotas) : WithQuotas(state, quotas));
        return created;
    }

    public async Task PatchAsync(Quotas quotas, QuotaFields fields)
    {
        using var held = await _lifecycle.LockAsync();
        await ChangeQuotasAsync(state => WithQuotas(Require(state), Require(state).Quotas.With(quotas, fields)));
    }

    public async Task<TenantInfo> GetAsync()
    {
        var state = Require(await _state.ReadAsync());
        return new TenantInfo(state.CreatedAt, state.Quotas, state.Learners.Count, state.Jobs.Count);
    }

    public async Task DeleteAsync()
    {
        using var held = await _lifecycle.LockAsync();
        var state = await _state.UpdateAsync(state => state is null ? null : state with { Keys = [], Erasing = true });
        await EraseAsync(state);
        if (state is null)
        {
            throw NotFound();
        }
    }

    public async Task<KeyInfo> AddKeyAsync(string hash, Role role, string? name, DateTimeOffset? expiresAt)
    {
        var id = RandomNumberGenerator.GetHexString(16, lowercase: true);
        var key = new StoredKey(hash, new KeyInfo(id, role, settings.Clock.GetUtcNow(), name, expiresAt));
        var changes = FieldChanges.Between(null, key.Info);
        await ChangeAsync(state => state.Keys.Count < MaxKeys
            ? Audit.With(state with { Keys = state.Keys.Add(key) }, "key.create", $"keys/{id}", changes)
            : throw Refuse.OverQuota("limit on keys", MaxKeys, "Revoke one first. Expired keys count."));
        await Audit.ArchiveAsync();
        return key.Info;
    }

    public async Task<KeyInfo[]> ListKeysAsync() =>
        [.. Require(await _state.ReadAsync()).Keys.Select(key => Usage.WithLastUse(key.Info))];

    public async Task RevokeKeyAsync(string id)
    {
        await ChangeAsync(state =>
        {
            var key = state.Keys.Find(key => key.Info.Id == id) ?? throw Refuse.NotFound(
                "key_not_found", $"The tenant has no key with the id {Refuse.Quote(id)}. List its keys to see their ids.");
            var changes = FieldChanges.Between(key.Info, null);
            return Audit.With(state with { Keys = state.Keys.Remove(key) }, "key.revoke", $"keys/{id}", changes);
        });
        Usage.Forget(id);
        await Audit.ArchiveAsync();
    }

    public async Task<Credential?> AuthenticateAsync(string hash)
    {
        if (await _state.ReadAsync() is not { } state)
        {
            // Made-up keys must not pile up activations.
            DeactivateOnIdle();
            return null;
        }

        if (state.Keys.Find(key => key.Hash == hash) is not { Info: var info })
        {
            return null;
        }

        Usage.Note(info, settings.Clock.GetUtcNow());
        return new Credential(Name, info.Role, info.Id, state.Quotas.RequestsPerSecond, info.ExpiresAt);
    }

    public Task BeginAuditAsync(Guid id, AuditEvent intent) => Audit.UpdateAsync(audit => audit.Begin(id, intent));

    public Task EndAuditAsync(Guid id, AuditEvent? outcome) => Audit.UpdateAsync(audit => audit.End(id, outcome));

    public Task<AuditPage> ReadAuditAsync(long? before, int limit) => Audit.ReadAsync(before, limit);

    public async Task<string[]> ListAsync(LearnerKind kind) =>
        [.. Names(Require(await _state.ReadAsync()), kind).Order(StringComparer.Ordinal)];

    public Task RegisterAsync(LearnerId learner) => ChangeAsync(state =>
    {
        var names = Names(state, learner.Kind);
        var (quota, limit) = learner.IsJob ? ("maxJobs", state.Quotas.MaxJobs) : ("maxLearners", state.Quotas.MaxLearners);
        return names.Contains(learner.Name) ? state
            : names.Count < limit ? WithNames(state, learner.Kind, names.Add(learner.Name))
            : throw Refuse.OverQuota(quota, limit, "Delete one, or ask the operator for more.");
    });

    public Task UnregisterAsync(LearnerId learner)
    {
        _open.Remove(learner);
        return _state.UpdateAsync(state => state is not null && Names(state, learner.Kind).Contains(learner.Name)
            ? WithNames(state, learner.Kind, Names(state, learner.Kind).Remove(learner.Name))
            : state);
    }

    public async Task<QuotaShare> ShareAsync(LearnerId learner, long open)
    {
        var quotas = (await _state.ReadAsync())?.Quotas ?? Quotas.Default;
        _open[learner] = open;
        return new QuotaShare(quotas.MaxOpenEpisodes, _open.Values.Sum() - open, quotas.EpisodeRetention);
    }

    private static async Task RefreshAsync(ICoordinatorGrain learner)
    {
        try
        {
            await learner.RefreshAsync();
        }
        catch (Exception exception) when (Refuse.DamageIn(exception) is not null)
        {
            // A damaged learner says so to its own callers, and mustn't stop the tenant from changing.
        }
    }

    private static ImmutableList<string> Names(TenantState state, LearnerKind kind) =>
        kind == LearnerKind.Job ? state.Jobs : state.Learners;

    private static TenantState WithNames(TenantState state, LearnerKind kind, ImmutableList<string> names) =>
        kind == LearnerKind.Job ? state with { Jobs = names } : state with { Learners = names };

    private TenantState Create(Quotas quotas) => Audit.With(
        new TenantState(settings.Clock.GetUtcNow(), quotas, [], [], [], Erasing: false),
        "tenant.create",
        $"tenants/{Name}",
        FieldChanges.Between(null, quotas));

    private TenantState WithQuotas(TenantState state, Quotas quotas) => quotas == state.Quotas ? state : Audit.With(
        state with { Quotas = quotas }, "quotas.update", $"tenants/{Name}", FieldChanges.Between(state.Quotas, quotas));

    private async Task ChangeQuotasAsync(Func<TenantState?, TenantState> change)
    {
        var stored = await _state.UpdateAsync(change);
        await Task.WhenAll(Coordinators(stored!).Select(RefreshAsync));
        await Audit.ArchiveAsync();
    }

    private IEnumerable<ICoordinatorGrain> Coordinators(TenantState state) => Enum.GetValues<LearnerKind>()
        .SelectMany(kind => Names(state, kind).Select(name => GrainFactory.Coordinator(new LearnerId(Name, kind, name))));

    /// <summary>
    /// Erases in an order that can be repeated after any interruption: the state that lists everything goes last.
    /// </summary>
    private async Task EraseAsync(TenantState? state)
    {
        if (state is not null)
        {
            await Audit.DrainAsync();
            await Task.WhenAll(Coordinators(state).Select(learner => learner.DeleteAsync()));
            await eraser.EraseAsync($"{Name}/", _state, now => now.Erasing);
        }

        await directory.RemoveAsync(Name);
        await _state.UpdateAsync(now => now is { Erasing: false } ? throw new RefusedException(Refuse.Unavailable) : null);
    }

    private Task<TenantState?> ChangeAsync(Func<TenantState, TenantState> change) =>
        _state.UpdateAsync(state => change(Require(state)));

    private TenantState Require(TenantState? state) => state is { Erasing: false } ? state : throw NotFound();

    private RefusedException NotFound() =>
        Refuse.NotFound("tenant_not_found", $"There is no tenant '{Name}'. Create it with PUT /v1/tenants/{Name}.");
}
