using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>
/// Runs the episodes of a learner or an exploration job. Nothing is queued: a report is durable when its call returns,
/// and otherwise the call throws a <see cref="LolipopException"/>. Every call here is safe to repeat with the same id.
/// </summary>
public abstract class EpisodeClient
{
    private readonly Channel? _channel;

    private protected EpisodeClient()
    {
    }

    private protected EpisodeClient(Channel channel, Route route)
    {
        _channel = channel;
        Route = route;
    }

    private protected Channel Channel => _channel ?? throw Channel.NotOverridden();

    private protected Route Route { get; }

    /// <summary>Starts an episode and returns its first action.</summary>
    /// <param name="context">The features: an object, a dictionary or JSON, whose names are sent as they are written.</param>
    /// <param name="id">Your own id, such as an invoice's, under which any process can report. By default a new one.</param>
    /// <param name="state">The start state. It is needed unless the spec names one.</param>
    /// <param name="exclude">Actions that this episode must never get.</param>
    /// <param name="fallbackAction">
    /// Returned, marked <see cref="Episode.IsFallback"/>, when the server is unavailable or takes longer than
    /// <see cref="LolipopClientOptions.FallbackAfter"/>. An invalid request still throws.
    /// </param>
    /// <param name="cancellationToken">Cancels the call.</param>
    public virtual async Task<Episode> StartEpisodeAsync(
        object? context,
        string? id = null,
        string? state = null,
        IEnumerable<string>? exclude = null,
        string? fallbackAction = null,
        CancellationToken cancellationToken = default)
    {
        var request = new StartRequest(id ?? EpisodeStart.NewId(), Wire.Context(context), state, exclude);
        return await SendStartAsync(request, fallbackAction, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>As <see cref="StartEpisodeAsync"/>, from a request that can also hold an offer of actions.</summary>
    public virtual Task<Episode> StartAsync(
        EpisodeStart start, string? fallbackAction = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(start);
        return SendStartAsync(start.ToRequest(), fallbackAction, cancellationToken);
    }

    /// <summary>Reports one step and returns the next action.</summary>
    /// <param name="id">The episode's id.</param>
    /// <param name="step">The step's number, counted from 0.</param>
    /// <param name="reward">What the step earned.</param>
    /// <param name="next">The state that it led to, or null when the episode ended.</param>
    /// <param name="action">The action that was taken, if it was not the one served.</param>
    /// <param name="cancellationToken">Cancels the call.</param>
    public virtual Task<StepResult> ReportStepAsync(
        string id, int step, double reward, string? next, string? action = null, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<StepResult>(
            Channel.Post(Route / "episodes" / id / "steps", new StepRequest(step, reward, next, action)), cancellationToken);

    /// <summary>Reports a whole episode. Fewer steps than the horizon means that it ended.</summary>
    public virtual Task ReportOutcomeAsync(
        string id, IEnumerable<EpisodeStep> steps, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(steps);
        return Channel.SendAsync<OutcomeReceipt>(
            Channel.Post(Route / "episodes" / id / "outcome", new OutcomeRequest(steps)), cancellationToken);
    }

    /// <summary>
    /// Closes an episode whose decision was never used, so that it teaches nothing.
    /// Returns false if the server has no such episode.
    /// </summary>
    public virtual async Task<bool> SkipEpisodeAsync(string id, CancellationToken cancellationToken = default)
    {
        try
        {
            await ReportOutcomeAsync(id, [], cancellationToken).ConfigureAwait(false);
            return true;
        }
        catch (LolipopNotFoundException failure) when (failure.Code == "episode_not_found")
        {
            return false;
        }
    }

    /// <summary>Starts and reports any number of episodes, in one request for each thousand.</summary>
    /// <exception cref="LolipopBatchException">Some items failed. It holds the result of each.</exception>
    public virtual Task<BatchResult> SendBatchAsync(
        IEnumerable<EpisodeStart>? starts = null,
        IEnumerable<EpisodeOutcome>? outcomes = null,
        CancellationToken cancellationToken = default) =>
        Channel.SendBatchAsync(
            WithPolicyOption(Route / "batch"),
            [.. (starts ?? []).Select(start => start.ToRequest())],
            [.. outcomes ?? []],
            cancellationToken);

    /// <summary>Reads an episode's status, policy and steps.</summary>
    public virtual Task<EpisodeRecord> GetEpisodeAsync(string id, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<EpisodeRecord>(Call.Get(Route / "episodes" / id), cancellationToken);

    /// <summary>
    /// Plays one whole episode in an environment and reports it, first waiting for a job that is busy.
    /// If the environment throws or the call is cancelled, the episode is skipped, so that it is not left open.
    /// </summary>
    public virtual async Task<EpisodeOutcome> RunEpisodeAsync(
        IEpisodeEnvironment environment, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(environment);

        // Breaking off a request could leave an episode open, and a job waiting for it. So requests get time to finish.
        using var requests = new CancellationTokenSource(Timeout.InfiniteTimeSpan, Channel.Options.TimeProvider);
        using var grace = cancellationToken.Register(() => requests.CancelAfter(Channel.Options.AttemptTimeout));

        var start = (await environment.ResetAsync(cancellationToken).ConfigureAwait(false)).ToRequest();
        var call = Channel.Post(Route / "episodes", start);
        var episode = await StartWhenFreeAsync(call, requests.Token, cancellationToken).ConfigureAwait(false);
        List<EpisodeStep> steps;
        try
        {
            var state = start.State ?? (await GetEpisodeAsync(episode.Id, cancellationToken).ConfigureAwait(false)).State;
            steps = await PlayAsync(environment, episode.Policy!, state, cancellationToken).ConfigureAwait(false);
        }
        catch
        {
            // The caller is to hear of the first failure. If this fails too, the episode expires.
            await ((Task)SkipEpisodeAsync(episode.Id, requests.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }

        await ReportOutcomeAsync(episode.Id, steps, requests.Token).ConfigureAwait(false);
        return new EpisodeOutcome(episode.Id, steps);
    }

    private static async Task<List<EpisodeStep>> PlayAsync(
        IEpisodeEnvironment environment, Policy policy, string start, CancellationToken token)
    {
        List<EpisodeStep> steps = [];
        var horizon = policy.Json.GetArrayLength();
        for (var state = start; state is not null && steps.Count < horizon;)
        {
            token.ThrowIfCancellationRequested();
            var action = policy.ActionAt(steps.Count, state);
            var transition = await environment.StepAsync(action, token).ConfigureAwait(false);
            steps.Add(new EpisodeStep(state, action, transition.Reward));
            state = transition.Next;
        }

        return steps;
    }

    private async Task<Episode> SendStartAsync(StartRequest request, string? fallbackAction, CancellationToken cancellationToken)
    {
        var call = Channel.Post(WithPolicyOption(Route / "episodes"), request, nameof(StartEpisodeAsync));
        if (fallbackAction is null)
        {
            return await Channel.SendAsync<Episode>(call, cancellationToken).ConfigureAwait(false);
        }

        var fallback = Policy.Always(fallbackAction);
        using var deadline = new CancellationTokenSource(Channel.Options.FallbackAfter, Channel.Options.TimeProvider);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, deadline.Token);
        try
        {
            return await Channel.SendAsync<Episode>(call, either.Token).ConfigureAwait(false);
        }
        catch (Exception failure) when (failure is LolipopUnavailableException or OperationCanceledException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            return new() { Id = request.Id, Action = fallbackAction, Policy = fallback, Probability = 1, IsFallback = true };
        }
    }

    // A job is busy for as long as other workers hold its segment's last episodes, which no number of retries can bound.
    private async Task<Episode> StartWhenFreeAsync(Call start, CancellationToken request, CancellationToken waiting)
    {
        while (true)
        {
            waiting.ThrowIfCancellationRequested();
            try
            {
                return await Channel.SendAsync<Episode>(start, request).ConfigureAwait(false);
            }
            catch (LolipopUnavailableException busy) when (busy.Code == Problems.JobBusy)
            {
                var pause = busy.RetryAfter ?? Channel.Options.RetryDelay;
                await Task.Delay(pause, Channel.Options.TimeProvider, waiting).ConfigureAwait(false);
            }
        }
    }

    private Route WithPolicyOption(Route route) => route.With("policy", Channel.Options.IncludePolicy ? null : "false");
}
