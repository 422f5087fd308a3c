using System.Text.Json.Serialization;
using Lolipop.Core.Learning;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Json;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Tenants;
using Lolipop.Silo.Access;
using Lolipop.Silo.Audit;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Learners;

internal static class ModelEndpoints
{
    public static void MapModels(this IEndpointRouteBuilder app)
    {
        var learner = app.Learners().MapGroup("/{name}");
        learner.MapGet("/models", ListAsync).For(Allow.Reader).WithSummary("List model versions");
        learner.MapGet("/models/{version}", ExportAsync).For(Allow.Reader).WithSummary("Export a model version");
        learner.MapPut("/pin", PinAsync).For(Allow.Owner).Reads<PinRequest>()
            .WithSummary("Decide from one version until it is unpinned");
        learner.MapDelete("/pin", UnpinAsync).For(Allow.Owner).WithSummary("Decide from the newest version again");
    }

    private static Task<ModelList> ListAsync(Caller caller, string name, IGrainFactory grains) =>
        grains.Learner(caller.Learner(name)).ListModelsAsync();

    private static async Task<ModelExport> ExportAsync(
        Caller caller, string name, long version, IGrainFactory grains, LearnerReader data)
    {
        var kept = (await ListAsync(caller, name, grains)).Models;
        var (learner, snapshot) = await data.GetModelAsync(caller.Learner(name), version);
        var info = Array.Find(kept, model => model.Version == version) ?? throw new RefusedException(Refuse.Unavailable);
        return new ModelExport(
            version,
            info.CreatedAt,
            info.Episodes,
            info.Epoch,
            info.Segment,
            info.Oracle,
            new(SpecWriter.ToUtf8(learner.Spec)),
            SnapshotFormat.Write(snapshot));
    }

    private static async Task<LearnerStatus> PinAsync(
        Caller caller, string name, HttpRequest request, IGrainFactory grains, Auditor auditor)
    {
        var version = (await request.ReadJsonAsync(LearnerJson.Default.PinRequest)).Version
            ?? throw Refuse.Invalid("version is missing. Send one that GET /models lists.");
        return await SetPinAsync(caller, name, version, grains, auditor);
    }

    private static Task<LearnerStatus> UnpinAsync(Caller caller, string name, IGrainFactory grains, Auditor auditor) =>
        SetPinAsync(caller, name, null, grains, auditor);

    private static async Task<LearnerStatus> SetPinAsync(
        Caller caller, string name, long? version, IGrainFactory grains, Auditor auditor)
    {
        var learner = caller.Learner(name);
        var status = await LearnerEndpoints.GetAsync(caller, name, grains);
        long? before = status.Pinned ? status.ModelVersion : null;
        await auditor.CompareAsync(caller, version is null ? "learner.unpin" : "learner.pin", Auditor.Target(learner), async () =>
        {
            await grains.Learner(learner).PinAsync(version);
            return before == version ? null : [FieldChanges.Of("pin", before, version)];
        });
        return await LearnerEndpoints.GetAsync(caller, name, grains);
    }
}

[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record PinRequest(long? Version = null);

internal sealed record ModelExport(
    long Version, DateTimeOffset CreatedAt, int Episodes, int Epoch, int Segment, string? Oracle, RawJson Spec, byte[] Snapshot);
