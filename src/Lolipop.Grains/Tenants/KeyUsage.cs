using Lolipop.Grains.Contracts;
using Lolipop.Grains.Persistence;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Tenants;

/// <summary>When a tenant's keys were last used, kept so roughly that it costs few writes and makes no request wait.</summary>
internal sealed class KeyUsage(DurableState<TenantState> stored)
{
    private static readonly TimeSpan Precision = TimeSpan.FromMinutes(5);

    private readonly Dictionary<string, DateTimeOffset> _latest = [];

    public KeyInfo WithLastUse(KeyInfo key) => _latest.TryGetValue(key.Id, out var time) ? key with { LastUsedAt = time } : key;

    public void Note(KeyInfo key, DateTimeOffset now)
    {
        if (key.ExpiresAt <= now || now - WithLastUse(key).LastUsedAt < Precision)
        {
            return;
        }

        _latest[key.Id] = now;
        SaveAsync().Ignore();
    }

    public void Forget(string id) => _latest.Remove(id);

    private async Task SaveAsync()
    {
        try
        {
            await stored.UpdateAsync(state => state is { Erasing: false }
                ? state with { Keys = state.Keys.ConvertAll(key => key with { Info = WithLastUse(key.Info) }) }
                : state);
        }
        catch (Exception exception) when (Refuse.IsTransient(exception))
        {
            // The next use that is noted stores this one too.
        }
    }
}
