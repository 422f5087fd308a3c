using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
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

    public static async Task<T[]> ListAsync<T>(
        IGrainFactory grains, Caller caller, LearnerKind kind, Func<LearnerId, Task<T?>> getStatus)
    {
        var statuses = new List<T>();
        foreach (var names in (await grains.Tenant(caller.Tenant).ListAsync(kind)).Chunk(ListedAtOnce))
        {
            // A name has no status while it is being created or erased.
            statuses.AddRange((await Task.WhenAll(names.Select(name => getStatus(caller.Owns(kind, name))))).OfType<T>());
        }

        return [.. statuses];
    }
}
