using System.Collections.Concurrent;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Silo.Access;

namespace Lolipop.Silo.Lifecycle;

/// <summary>Listing, which works alike for learners and jobs.</summary>
internal static class LifecycleHandlers
{
    private const int ListedAtOnce = 16;

    /// <summary>The statuses, and the names of those whose stored data is too damaged to give one.</summary>
    public static async Task<(T[] Statuses, string[] Damaged)> ListAsync<T>(
        IGrainFactory grains, Caller caller, LearnerKind kind, Func<LearnerId, Task<T?>> getStatus)
        where T : class
    {
        var statuses = new List<T>();
        var damaged = new ConcurrentBag<string>();
        foreach (var names in (await grains.Tenant(caller.Tenant).ListAsync(kind)).Chunk(ListedAtOnce))
        {
            // A name has no status while it is being created or erased.
            statuses.AddRange((await Task.WhenAll(names.Select(FindAsync))).OfType<T>());
        }

        return ([.. statuses], [.. damaged.Order(StringComparer.Ordinal)]);

        async Task<T?> FindAsync(string name)
        {
            try
            {
                return await getStatus(caller.Owns(kind, name));
            }
            catch (Exception exception) when (Refuse.DamageIn(exception) is not null)
            {
                damaged.Add(name);
                return null;
            }
        }
    }
}
