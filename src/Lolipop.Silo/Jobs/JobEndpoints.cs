using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Silo.Access;
using Lolipop.Silo.Audit;
using Lolipop.Silo.Http;
using Lolipop.Silo.Lifecycle;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;

namespace Lolipop.Silo.Jobs;

internal static class JobEndpoints
{
    public static void MapJobs(this IEndpointRouteBuilder app)
    {
        var jobs = app.Jobs();
        jobs.MapGet("", ListAsync).For(Allow.AnyRole).WithSummary("List jobs");
        jobs.MapPut("/{name}", PutAsync).For(Allow.Owner).Reads<JobSpecBody>().ProducesPut<JobStatus>()
            .WithSummary("Submit a job");
        jobs.MapGet("/{name}", GetAsync).For(Allow.AnyRole).WithSummary("Read a job's status");
        jobs.MapPost("/{name}/cancel", CancelAsync).For(Allow.Owner).WithSummary("Cancel a job");
        jobs.MapDelete("/{name}", DeleteAsync).For(Allow.Owner).WithSummary("Erase a job");
    }

    private static async Task<JobList> ListAsync(Caller caller, IGrainFactory grains)
    {
        var (statuses, damaged) =
            await LifecycleHandlers.ListAsync(grains, caller, LearnerKind.Job, job => grains.Job(job).GetStatusAsync());
        return new JobList(statuses, damaged);
    }

    private static async Task<NoContent> DeleteAsync(Caller caller, string name, LifecycleChanges changes)
    {
        await changes.DeleteAsync(caller, caller.Job(name));
        return TypedResults.NoContent();
    }

    private static async Task<IResult> PutAsync(
        Caller caller, string name, HttpRequest request, IGrainFactory grains, LifecycleChanges changes) =>
        Routes.Put(await changes.PutAsync(caller, caller.Job(name), request), await GetAsync(caller, name, grains));

    private static async Task<JobStatus> GetAsync(Caller caller, string name, IGrainFactory grains) =>
        await grains.Job(caller.Job(name)).GetStatusAsync() ?? throw caller.Job(name).NotFound();

    private static async Task<JobStatus> CancelAsync(Caller caller, string name, IGrainFactory grains, Auditor auditor)
    {
        var job = caller.Job(name);
        await auditor.RunAsync(caller, "exploration.cancel", Auditor.Target(job), grains.Job(job).CancelAsync);
        return await GetAsync(caller, name, grains);
    }
}

internal sealed record JobList(JobStatus[] Explorations, string[] Damaged);
