using System.Text.Json;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>One reward-free exploration job: explore once, then plan for any reward.</summary>
public class ExplorationClient : EpisodeClient
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    internal ExplorationClient(Channel channel, Route route)
        : base(channel, route)
    {
    }

    /// <summary>For fakes.</summary>
    protected ExplorationClient()
    {
    }

    /// <summary>Submits the job. Submitting the same spec again changes nothing.</summary>
    /// <exception cref="LolipopConflictException">A job of this name has another spec.</exception>
    public virtual Task<ExplorationStatus> SubmitAsync(ExplorationSpec spec, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<ExplorationStatus>(Channel.Put(Route, spec), cancellationToken);

    /// <summary>As <see cref="SubmitAsync"/>, from a spec in the HTTP API's form, which reaches every setting.</summary>
    public virtual Task<ExplorationStatus> SubmitFromJsonAsync(JsonElement spec, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<ExplorationStatus>(Channel.Put(Route, spec), cancellationToken);

    /// <summary>Reads the job's progress.</summary>
    public virtual Task<ExplorationStatus> GetStatusAsync(CancellationToken cancellationToken = default) =>
        Channel.SendAsync<ExplorationStatus>(Call.Get(Route), cancellationToken);

    /// <summary>Waits until the job is done, is cancelled or has failed, and returns its last status.</summary>
    /// <param name="progress">Hears the status about twice a second.</param>
    /// <param name="cancellationToken">Ends the wait, and not the job.</param>
    public virtual async Task<ExplorationStatus> WaitAsync(
        IProgress<ExplorationStatus>? progress = null, CancellationToken cancellationToken = default)
    {
        while (true)
        {
            var status = await GetStatusAsync(cancellationToken).ConfigureAwait(false);
            progress?.Report(status);
            if (status.Status != JobStatus.Running)
            {
                return status;
            }

            await Task.Delay(PollInterval, Channel.Options.TimeProvider, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Plays episodes until the job is over, and returns its last status. Several processes may run one job.
    /// The first failure stops every worker and is thrown, and the job can then be run again from where it stood.
    /// </summary>
    /// <param name="createEnvironment">Makes one worker's environment, which is disposed at the end if it can be.</param>
    /// <param name="parallelism">How many workers play at once.</param>
    /// <param name="progress">Hears the status about twice a second.</param>
    /// <param name="cancellationToken">Stops the workers, and not the job.</param>
    public virtual async Task<ExplorationStatus> RunAsync(
        Func<IEpisodeEnvironment> createEnvironment,
        int parallelism = 1,
        IProgress<ExplorationStatus>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(createEnvironment);
        ArgumentOutOfRangeException.ThrowIfLessThan(parallelism, 1);
        ExplorationStatus? last = null;
        List<Func<CancellationToken, Task>> tasks =
            [async token => last = await WaitAsync(progress, token).ConfigureAwait(false)];
        for (var worker = 0; worker < parallelism; worker++)
        {
            tasks.Add(token => WorkAsync(CreateOneAtATime(), token));
        }

        var together = new ParallelOptions { MaxDegreeOfParallelism = tasks.Count, CancellationToken = cancellationToken };
        await Parallel.ForEachAsync(tasks, together, (task, token) => new ValueTask(task(token))).ConfigureAwait(false);
        return last!;

        // A factory often counts workers or draws seeds, and shouldn't have to be thread-safe for that.
        IEpisodeEnvironment CreateOneAtATime()
        {
            lock (tasks)
            {
                return createEnvironment();
            }
        }
    }

    /// <summary>Stops the job for good.</summary>
    /// <exception cref="LolipopConflictException">It is done or has failed.</exception>
    public virtual Task<ExplorationStatus> CancelAsync(CancellationToken cancellationToken = default) =>
        Channel.SendAsync<ExplorationStatus>(new Call(HttpMethod.Post, Route / "cancel", nameof(CancelAsync)), cancellationToken);

    /// <summary>Erases the job with its episodes and model.</summary>
    public virtual Task DeleteAsync(CancellationToken cancellationToken = default) =>
        Channel.DeleteAsync(Call.Delete(Route), cancellationToken);

    /// <summary>Streams the final model as JSON.</summary>
    /// <param name="context">The features of a context to spell the model out for.</param>
    /// <param name="cancellationToken">Cancels the call.</param>
    /// <exception cref="LolipopConflictException">The job isn't done.</exception>
    public virtual Task<Stream> ExportModelAsync(object? context = null, CancellationToken cancellationToken = default)
    {
        var route = (Route / "model").With("context", context is null ? null : Wire.Context(context).GetRawText());
        return Channel.DownloadAsync(Call.Get(route), cancellationToken);
    }

    /// <summary>Finds the best policy for a context and a reward, with no more episodes.</summary>
    /// <param name="context">The features.</param>
    /// <param name="rewards">What to maximise.</param>
    /// <param name="constraints">Limits on expected costs.</param>
    /// <param name="state">The start state. It is needed unless the spec names one.</param>
    /// <param name="cancellationToken">Cancels the call.</param>
    /// <exception cref="LolipopInvalidRequestException">
    /// With the code <c>infeasible</c>: no policy meets the constraints.
    /// </exception>
    public virtual Task<Plan> PlanAsync(
        object? context,
        IEnumerable<RewardTerm> rewards,
        IEnumerable<PlanConstraint>? constraints = null,
        string? state = null,
        CancellationToken cancellationToken = default)
    {
        var call = Channel.Post(Route / "plan", new PlanRequest(Wire.Context(context), rewards, constraints, state));
        return Channel.SendAsync<Plan>(call with { IsLong = true }, cancellationToken);
    }

    /// <summary>Sends a plan request that is already JSON, so that the server alone judges it.</summary>
    internal Task<Plan> PlanFromJsonAsync(JsonElement request, CancellationToken token) =>
        Channel.SendAsync<Plan>(Channel.Post(Route / "plan", request) with { IsLong = true }, token);

    private async Task WorkAsync(IEpisodeEnvironment environment, CancellationToken token)
    {
        try
        {
            while (true)
            {
                await RunEpisodeAsync(environment, token).ConfigureAwait(false);
            }
        }
        catch (LolipopConflictException over) when (over.Code == "job_over")
        {
            // This is how a worker learns that it has finished.
        }
        finally
        {
            if (environment is IAsyncDisposable disposable)
            {
                await disposable.DisposeAsync().ConfigureAwait(false);
            }
            else
            {
                (environment as IDisposable)?.Dispose();
            }
        }
    }
}
