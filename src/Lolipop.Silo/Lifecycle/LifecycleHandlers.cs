using System.Collections.Concurrent;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Lolipop.Silo.Lifecycle;

/// <summary>Creating, listing and deleting, which work alike for learners and jobs.</summary>
internal static class LifecycleHandlers
{
    private const int ListedAtOnce = 16;

    public static async Task<bool> PutAsync(IGrainFactory grains, LearnerId learner, HttpRequest request) =>
        await grains.Coordinator(
            learner).PutAsync(await request.ReadJsonAsync(HttpJson.Default.JsonElement, JsonBody.LargeLimit));

    public static async Task<NoContent> DeleteAsync(IGrainFactory grains, LearnerId learner) =>
        await grains.Coordinator(learner).DeleteAsync() ? TypedResults.NoContent() : throw learner.NotFound();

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
