using System.Text.Json.Nodes;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Tenants;
using Lolipop.Silo.Access;
using Lolipop.Silo.Audit;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Http;

namespace Lolipop.Silo.Lifecycle;

/// <summary>Creates, changes and deletes learners and jobs, and puts each change in the audit trail.</summary>
internal sealed class LifecycleChanges(IGrainFactory grains, LearnerReader data, Auditor auditor)
{
    /// <summary>Returns whether it is new.</summary>
    public async Task<bool> PutAsync(Caller caller, LearnerId learner, HttpRequest request)
    {
        var spec = await request.ReadJsonAsync(HttpJson.Default.JsonElement, JsonBody.LargeLimit);
        var before = await FindSpecAsync(learner);
        var action = $"{Noun(learner)}.{(before is null ? "create" : "update")}";
        var created = false;
        await auditor.CompareAsync(caller, action, Auditor.Target(learner), async () =>
        {
            created = await grains.Coordinator(learner).PutAsync(spec);
            var changes = FieldChanges.Between(before ?? [], await FindSpecAsync(learner) ?? []);
            return changes is [] && !created ? null : changes;
        });
        return created;
    }

    public Task DeleteAsync(Caller caller, LearnerId learner) =>
        auditor.RunAsync(caller, $"{Noun(learner)}.delete", Auditor.Target(learner), async () =>
        {
            if (!await grains.Coordinator(learner).DeleteAsync())
            {
                throw learner.NotFound();
            }
        });

    private static string Noun(LearnerId learner) => learner.IsJob ? "exploration" : "learner";

    /// <summary>Null when there is none, and empty when it can't be loaded, as when its oracle is gone.</summary>
    private async Task<JsonObject?> FindSpecAsync(LearnerId learner)
    {
        try
        {
            return JsonNode.Parse(SpecWriter.ToUtf8(await data.GetSpecAsync(learner)))!.AsObject();
        }
        catch (Exception exception) when (Refuse.ForInput(exception) is { Status: < 500 } refusal)
        {
            return refusal.Status == StatusCodes.Status404NotFound ? null : [];
        }
    }
}
