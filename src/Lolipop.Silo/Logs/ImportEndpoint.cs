using Lolipop.Core.Input;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Grains.Routing;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Tenants;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Text;
using Lolipop.Silo.Access;
using Lolipop.Silo.Audit;
using Lolipop.Silo.Bulk;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Logs;

/// <summary>Checks a whole log against the spec, then against the learner's episodes, and only then writes it.</summary>
internal sealed class ImportEndpoint(
    IGrainFactory grains,
    LearnerReader data,
    ShardRouter shards,
    CpuSchedulers cpu,
    BulkLimiter gate,
    ScratchSpace scratch,
    Auditor auditor)
{
    private const long MostBytes = 2L << 30;
    private const long QuickBytes = 1 << 20;
    private const int EpisodesAtOnce = 4000;

    public static void Map(IEndpointRouteBuilder app) => app.Learners()
        .MapPost("/{name}/import",
            (Caller caller, string name, [AsParameters] ImportQuery query, HttpRequest request, ImportEndpoint endpoint) =>
            endpoint.ImportAsync(caller, caller.Learner(name), query, request))
        .For(Allow.Owner).Accepts<Stream>("*/*").WithSummary("Import a CSV, JSON Lines, DSJSON or Parquet log");

    private async Task<ScratchFile> ReceiveAsync(HttpRequest request)
    {
        if (request.ContentLength > MostBytes)
        {
            throw Refuse.TooLarge($"The log is over the limit of {MostBytes >> 30} GiB. Compress it with gzip, or split it.");
        }

        if (request.ContentLength > scratch.Limit)
        {
            throw Refuse.TooLarge(
                $"The log is larger than the server's scratch space of {scratch.Limit >> 20} MiB. Split it, or have the operator "
                + "raise --scratch-limit.");
        }

        if (request.ContentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) == true)
        {
            throw Refuse.With(
                415, "unsupported_media_type", "The body is a form. Send the file itself, as curl --data-binary @FILE does.");
        }

        if (request.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } size)
        {
            size.MaxRequestBodySize = MostBytes;
        }

        // On disk first, so that a slow sender holds no thread.
        return await ScratchFile.CopyOfAsync(request.Body, scratch, request.HttpContext.RequestAborted);
    }

    private async Task<ImportReply> ImportAsync(Caller caller, LearnerId learner, ImportQuery query, HttpRequest request)
    {
        var aborted = request.HttpContext.RequestAborted;
        var spec = await data.GetSpecAsync(learner);
        var options = query.ToOptions(request) with { Scratch = scratch };
        var arrival = await shards.BeginImportAsync(learner, spec.Shards);
        using var turn = await gate.EnterAsync(caller.Tenant, aborted);
        await using var file = await ReceiveAsync(request);
        using var log = await cpu.RunQueryAsync(
            caller.Tenant, file.Length > QuickBytes, () => CheckedLog.Read(file, spec.Problem, options, aborted));

        var fresh = await SendAsync(learner, log, arrival, checkOnly: true, aborted);
        if (!query.DryRun)
        {
            fresh = fresh > 0 ? await WriteAsync(caller, learner, log, arrival) : 0;
            await grains.Learner(learner).CatchUpAsync();
        }

        return new ImportReply(
            log.Rows, log.Episodes, fresh, log.Episodes - fresh, log.SkippedRows, log.EpisodesWithProbabilities,
            log.IgnoredColumns, log.MissingFeatures, query.DryRun, log.Unfinished, log.Warnings);
    }

    private async Task<long> WriteAsync(Caller caller, LearnerId learner, CheckedLog log, ImportArrival arrival)
    {
        var fresh = 0L;
        await auditor.CompareAsync(caller, "learner.import", Auditor.Target(learner), SendAllAsync, mayStopPartWay: true);
        return fresh;

        async Task<FieldChange[]?> SendAllAsync()
        {
            // Once writing starts it goes on, even if the caller has gone.
            fresh = await SendAsync(learner, log, arrival, checkOnly: false, CancellationToken.None);
            return [FieldChanges.Of("imported", null, fresh)];
        }
    }

    /// <summary>Returns how many of the episodes are new.</summary>
    private async Task<long> SendAsync(
        LearnerId learner, CheckedLog log, ImportArrival arrival, bool checkOnly, CancellationToken cancellation)
    {
        var fresh = 0L;
        foreach (var chunk in log.ReadEpisodes().Select(Episode.Imported).Chunk(EpisodesAtOnce))
        {
            cancellation.ThrowIfCancellationRequested();
            var results = await shards.ImportAsync(learner, chunk, arrival, checkOnly);
            if (Array.IndexOf(results, ImportResult.Conflict) is var conflict and >= 0)
            {
                throw Refuse.Conflict(
                    "episode_conflict",
                    $"The learner already has an episode {Wording.Quote(chunk[conflict].Id)} with other content, so "
                    + $"{(checkOnly ? "nothing was imported" : "the import stopped part-way")}. If this log's ids are its own, "
                    + "give an idPrefix.");
            }

            fresh += results.Count(result => result == ImportResult.New);
        }

        return fresh;
    }
}

internal sealed record ImportReply(
    long Rows,
    long Episodes,
    long Imported,
    long Duplicates,
    long SkippedRows,
    long EpisodesWithProbabilities,
    IReadOnlyList<string> IgnoredColumns,
    IReadOnlyList<string> MissingFeatures,
    bool DryRun,
    long UnfinishedEpisodes,
    IReadOnlyList<string> Warnings);
