using System.Globalization;
using System.Text.Json;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>One learner: its episodes, spec, logs and model versions.</summary>
public class LearnerClient : EpisodeClient
{
    internal LearnerClient(Channel channel, Route route)
        : base(channel, route)
    {
    }

    /// <summary>For fakes.</summary>
    protected LearnerClient()
    {
    }

    /// <summary>Creates the learner, or changes its spec and keeps what it has learned.</summary>
    /// <exception cref="LolipopConflictException">The spec can't change that way.</exception>
    public virtual Task<LearnerStatus> CreateOrUpdateAsync(LearnerSpec spec, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<LearnerStatus>(Channel.Put(Route, spec), cancellationToken);

    /// <summary>As <see cref="CreateOrUpdateAsync"/>, from a spec in the HTTP API's form, which reaches every setting.</summary>
    public virtual Task<LearnerStatus> CreateOrUpdateFromJsonAsync(
        JsonElement spec, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<LearnerStatus>(Channel.Put(Route, spec), cancellationToken);

    /// <summary>Reads the spec, the counts, the model version and the gain over the holdout.</summary>
    public virtual Task<LearnerStatus> GetStatusAsync(CancellationToken cancellationToken = default) =>
        Channel.SendAsync<LearnerStatus>(Call.Get(Route), cancellationToken);

    /// <summary>Erases the learner with its episodes and models.</summary>
    public virtual Task DeleteAsync(CancellationToken cancellationToken = default) =>
        Channel.DeleteAsync(Call.Delete(Route), cancellationToken);

    /// <summary>Reads one page of episodes, newest first.</summary>
    public virtual Task<EpisodePage> ListEpisodesAsync(
        EpisodeQuery? query = null, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<EpisodePage>(Call.Get((query ?? new()).AddTo(Route / "episodes")), cancellationToken);

    /// <summary>Erases an episode from the server's storage. Models that were fitted to it stay as they are.</summary>
    /// <exception cref="LolipopNotFoundException">There is no such episode.</exception>
    public virtual Task DeleteEpisodeAsync(string id, CancellationToken cancellationToken = default) =>
        Channel.DeleteAsync(Call.Delete(Route / "episodes" / id), cancellationToken);

    /// <summary>Shows the best policy for a context, and the policies that a start would draw from. It records nothing.</summary>
    /// <param name="context">The features.</param>
    /// <param name="state">The start state. It is needed unless the spec names one.</param>
    /// <param name="exclude">Actions to leave out.</param>
    /// <param name="modelVersion">The model to ask. By default the one that decides.</param>
    /// <param name="cancellationToken">Cancels the call.</param>
    public virtual Task<Explanation> ExplainAsync(
        object? context,
        string? state = null,
        IEnumerable<string>? exclude = null,
        long? modelVersion = null,
        CancellationToken cancellationToken = default) =>
        Channel.SendAsync<Explanation>(
            Channel.Post(Route / "explain", new ExplainRequest(Wire.Context(context), state, exclude, modelVersion)),
            cancellationToken);

    /// <summary>As <see cref="ExplainAsync"/>, for a request that can also hold an offer of actions. Its id isn't used.</summary>
    public virtual Task<Explanation> ExplainStartAsync(
        EpisodeStart start, long? modelVersion = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(start);
        var request = new ExplainRequest(Wire.Context(start.Context), start.State, start.Exclude, modelVersion, start.Offer);
        return Channel.SendAsync<Explanation>(Channel.Post(Route / "explain", request), cancellationToken);
    }

    /// <summary>Estimates the mean return that a policy would have had on the learner's episodes.</summary>
    /// <param name="target">A <see cref="Policy"/>, or one such as <see cref="EvaluationTarget.Best"/>.</param>
    /// <param name="method">The estimator. By default the doubly robust one.</param>
    /// <param name="cancellationToken">Cancels the call.</param>
    public virtual Task<Evaluation> EvaluateAsync(
        EvaluationTarget target, EvaluationMethod? method = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(target);
        var call = Channel.Post(Route / "evaluate", new EvaluateRequest(target.Json, method)) with { IsLong = true };
        return Channel.SendAsync<Evaluation>(call, cancellationToken);
    }

    /// <summary>Imports a log of finished episodes. A bad log changes nothing, and importing one twice counts it once.</summary>
    /// <param name="log">CSV, JSON Lines or Parquet. It is left open, and retried only if it can seek.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="cancellationToken">Cancels the call.</param>
    public virtual Task<ImportResult> ImportAsync(
        Stream log, ImportOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(log);
        long? start = log.CanSeek ? log.Position : null;
        var call = new Call(HttpMethod.Post, (options ?? new()).AddTo(Route / "import"), nameof(ImportAsync))
        {
            Body = () => new Upload(log, start),
            IsRepeatable = log.CanSeek,
            IsLong = true,
        };
        return Channel.SendAsync<ImportResult>(call, cancellationToken);
    }

    /// <summary>Streams every finished episode, one row a step. Reading throws if the connection is lost half-way.</summary>
    public virtual Task<Stream> ExportAsync(
        ExportFormat format = ExportFormat.Csv, CancellationToken cancellationToken = default) =>
        Channel.DownloadAsync(Call.Get(ExportRoute(format)), cancellationToken);

    /// <summary>As <see cref="ExportAsync"/>, for the episodes that started in a period.</summary>
    /// <param name="from">Its first moment, or null for no limit.</param>
    /// <param name="to">The first moment after it, or null for no limit.</param>
    /// <param name="format">The format.</param>
    /// <param name="cancellationToken">Cancels the call.</param>
    public virtual Task<Stream> ExportPeriodAsync(
        DateTimeOffset? from,
        DateTimeOffset? to,
        ExportFormat format = ExportFormat.Csv,
        CancellationToken cancellationToken = default) =>
        Channel.DownloadAsync(Call.Get(new EpisodeQuery { From = from, To = to }.AddTo(ExportRoute(format))), cancellationToken);

    /// <summary>Copies a finished exploration job's episodes into the learner, and returns how many were new to it.</summary>
    public virtual async Task<long> WarmStartAsync(string exploration, CancellationToken cancellationToken = default)
    {
        var call = Channel.Post(Route / "warm-start", new WarmStartRequest(exploration)) with { IsLong = true };
        return (await Channel.SendAsync<WarmStartReceipt>(call, cancellationToken).ConfigureAwait(false)).Imported;
    }

    /// <summary>The model versions that are kept, newest first.</summary>
    public virtual Task<IReadOnlyList<ModelInfo>> ListModelsAsync(CancellationToken cancellationToken = default) =>
        Channel.ListAsync<ModelInfo>(Call.Get(Route / "models"), "models", cancellationToken);

    /// <summary>Streams one model version as JSON.</summary>
    public virtual Task<Stream> ExportModelAsync(long version, CancellationToken cancellationToken = default) =>
        Channel.DownloadAsync(Call.Get(Route / "models" / version.ToString(CultureInfo.InvariantCulture)), cancellationToken);

    /// <summary>Makes one model version decide until it is unpinned. Fits go on meanwhile.</summary>
    public virtual Task<LearnerStatus> PinAsync(long version, CancellationToken cancellationToken = default) =>
        Channel.SendAsync<LearnerStatus>(Channel.Put(Route / "pin", new PinRequest(version)), cancellationToken);

    /// <summary>Lets the latest model version decide again.</summary>
    public virtual Task<LearnerStatus> UnpinAsync(CancellationToken cancellationToken = default) =>
        Channel.SendAsync<LearnerStatus>(Call.Delete(Route / "pin"), cancellationToken);

    private Route ExportRoute(ExportFormat format) =>
        (Route / "export").With("format", format == ExportFormat.Csv ? "csv" : "jsonl");
}
