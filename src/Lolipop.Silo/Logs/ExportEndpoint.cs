using Lolipop.Grains.Refusals;
using Lolipop.Grains.Routing;
using Lolipop.Logs.Exporting;
using Lolipop.Silo.Access;
using Lolipop.Silo.Bulk;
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
        Caller caller,
        string name,
        string? format,
        string? from,
        string? to,
        HttpResponse response,
        LearnerReader data,
        BulkLimiter gate)
    {
        var learner = caller.Learner(name);
        var starts = Routes.ReadRange(from, to);
        var aborted = response.HttpContext.RequestAborted;
        if (format is not (null or "csv" or "jsonl"))
        {
            throw Refuse.Invalid($"format is {Refuse.Quote(format)}. Use csv or jsonl.");
        }

        // Everything is read before the body begins, so a failure of storage can still be answered as one.
        using var turn = await gate.EnterAsync(caller.Tenant, aborted);
        using var log = gate.CreateLog();
        await log.AddAsync(data.ReadClosedAsync(learner, starts, aborted));

        // A spec read after the episodes has every name that they use.
        var problem = (await data.GetSpecAsync(learner)).Problem;
        response.ContentType = $"{(format == "jsonl" ? JsonLines : Csv)}; charset=utf-8";
        response.Headers.ContentDisposition = $"attachment; filename={name}.{format ?? "csv"}";
        await response.StartAsync(aborted);

        var body = response.BodyWriter;
        var writer = format == "jsonl" ? LogWriter.JsonLines(problem, body) : LogWriter.Csv(problem, body);
        foreach (var episode in log.Read())
        {
            writer.Write(episode);
            if (body.UnflushedBytes > FlushBytes)
            {
                await body.FlushAsync(aborted);
            }
        }
    }
}
