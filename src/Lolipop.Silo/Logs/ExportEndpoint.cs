using System.Buffers;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Refusals;
using Lolipop.Logs.Exporting;
using Lolipop.Logs.Importing;
using Lolipop.Silo.Access;
using Lolipop.Silo.Http;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Logs;

internal static class ExportEndpoint
{
    private const string Csv = "text/csv";
    private const string JsonLines = "application/x-ndjson";
    private const int FlushBytes = 1 << 16;

    public static void MapExport(this IEndpointRouteBuilder app) => app.Learners().MapGet("/{name}/export", ExportAsync)
        .For(Allow.Reader).Produces<Stream>(StatusCodes.Status200OK, Csv, JsonLines)
        .WithSummary("Export finished episodes, oldest first");

    private static async Task ExportAsync(
        Caller caller, string name, string? format, HttpResponse response, LearnerData data, BulkGate gate)
    {
        var (learner, aborted) = (caller.Learner(name), response.HttpContext.RequestAborted);
        if (format is not (null or "csv" or "jsonl"))
        {
            throw Refuse.Invalid($"format is {Refuse.Quote(format)}. Use csv or jsonl.");
        }

        // Shards are read one by one, so the episodes are put back in order. A failure then also comes before any of the body.
        using var turn = await gate.EnterAsync(caller.Tenant, aborted);
        using var sorted = new SpillingSorter();
        var rows = new ArrayBufferWriter<byte>();
        LogWriter? writer = null;
        await foreach (var episode in data.ReadClosedAsync(learner, usableOnly: false, aborted))
        {
            // A spec read after the episodes were surveyed has every name that they use.
            writer ??= await StartAsync();
            writer.Write(episode.ToLogged());
            Hold($"{episode.StartedAt.UtcTicks:x16}{episode.Id}");
        }

        _ = writer ?? await StartAsync();
        response.ContentType = $"{(format == "jsonl" ? JsonLines : Csv)}; charset=utf-8";
        response.Headers.ContentDisposition = $"attachment; filename={name}.{format ?? "csv"}";
        await SendAsync(sorted, response);

        async Task<LogWriter> StartAsync()
        {
            var problem = (await data.GetSpecAsync(learner)).Problem;
            var started = format == "jsonl" ? LogWriter.JsonLines(problem, rows) : LogWriter.Csv(problem, rows);
            Hold("");
            return started;
        }

        void Hold(string key)
        {
            sorted.Add(key, rows.WrittenSpan.ToArray());
            rows.ResetWrittenCount();
        }
    }

    private static async Task SendAsync(SpillingSorter sorted, HttpResponse response)
    {
        var aborted = response.HttpContext.RequestAborted;
        await response.StartAsync(aborted);
        foreach (var (_, rows) in sorted.Read())
        {
            response.BodyWriter.Write(rows);
            if (response.BodyWriter.UnflushedBytes > FlushBytes)
            {
                await response.BodyWriter.FlushAsync(aborted);
            }
        }
    }
}
