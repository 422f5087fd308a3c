using System.Text.Json.Serialization;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Tenants;
using Lolipop.Silo.Access;
using Lolipop.Silo.Audit;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Learners;

internal static class WarmStartEndpoint
{
    private const int CopiedAtOnce = 4000;

    public static void MapWarmStart(this IEndpointRouteBuilder app) => app.Learners().MapPost("/{name}/warm-start", CopyAsync)
        .For(Allow.Owner).Reads<WarmStartRequest>().WithSummary("Copy a finished job's episodes into a learner");

    private static async Task<WarmStartReply> CopyAsync(
        Caller caller,
        string name,
        HttpRequest request,
        IGrainFactory grains,
        LearnerReader data,
        ShardRouter shards,
        Auditor auditor)
    {
        var learner = caller.Learner(name);
        var spec = await data.GetSpecAsync(learner);
        var arrival = await shards.BeginImportAsync(learner, spec.Shards);
        var asked = await request.ReadJsonAsync(LearnerJson.Default.WarmStartRequest);
        var job = caller.Job(NameRules.CheckName("exploration", asked.Exploration));
        var (source, _) = await grains.Job(job).GetResultAsync();
        var translator = new EpisodeTranslator((await data.GetSpecAsync(job)).Problem, spec.Problem);

        var imported = 0;
        var seen = 0;
        await auditor.CompareAsync(caller, "learner.warmStart", Auditor.Target(learner), CopyAllAsync, mayStopPartWay: true);
        await grains.Learner(learner).CatchUpAsync();
        return new WarmStartReply(imported, seen - imported);

        async Task<FieldChange[]?> CopyAllAsync()
        {
            var episodes = data.ReadUsableAsync(job, most: int.MaxValue, request.HttpContext.RequestAborted);
            await foreach (var chunk in episodes.Chunk(CopiedAtOnce))
            {
                var copies = Array.ConvertAll(chunk, episode => translator.Translate(episode, CopyId(source.Folder, episode.Id)));
                var results = await shards.ImportAsync(learner, copies, arrival, checkOnly: false);
                imported += results.Count(result => result == ImportResult.New);
                seen += chunk.Length;
            }

            return imported == 0
                ? null
                : [FieldChanges.Of("exploration", null, job.Name), FieldChanges.Of("imported", null, imported)];
        }
    }

    /// <summary>The same for each copy of one episode, and apart from the learner's own ids and any other job's.</summary>
    private static string CopyId(LearnerFolder job, string id) =>
        $"{job.Learner.Name}:{EpisodeKey.Of(job.Incarnation + id).Low:x16}";
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record WarmStartRequest(string? Exploration = null);

internal sealed record WarmStartReply(int Imported, int Duplicates);
