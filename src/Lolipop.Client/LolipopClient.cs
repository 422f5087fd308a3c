using System.Globalization;
using Lolipop.Client.Transport;

namespace Lolipop.Client;

/// <summary>
/// The way in to a Lolipop server. It is safe to share between threads and needs no disposal.
/// To fake it, or any client that it returns, derive from it and override what your test calls.
/// </summary>
public class LolipopClient
{
    /// <summary>The <see cref="System.Diagnostics.ActivitySource"/> that traces every call.</summary>
    public const string ActivitySourceName = Transport.Channel.ActivitySourceName;

    private readonly Channel? _channel;

    /// <summary>Makes a client. Nothing is sent until a call needs it.</summary>
    /// <param name="url">The server, such as <c>http://127.0.0.1:5080</c>.</param>
    /// <param name="key">A tenant's key, or the admin key to manage tenants.</param>
    /// <param name="options">Retries and timeouts.</param>
    public LolipopClient(Uri url, string key, LolipopClientOptions? options = null) =>
        _channel = new Channel(url, key, options ?? new LolipopClientOptions(), WireContext.Default);

    /// <inheritdoc cref="LolipopClient(Uri, string, LolipopClientOptions)"/>
    public LolipopClient(string url, string key)
        : this(new Uri(url, UriKind.RelativeOrAbsolute), key)
    {
    }

    /// <summary>For fakes.</summary>
    protected LolipopClient()
    {
    }

    private Channel Channel => _channel ?? throw Channel.NotOverridden();

    /// <summary>A client for one learner, which need not exist yet.</summary>
    public virtual LearnerClient GetLearner(string name) => new(Channel, Route.Root / "learners" / name);

    /// <summary>A client for one exploration job, which need not exist yet.</summary>
    public virtual ExplorationClient GetExploration(string name) => new(Channel, Route.Root / "explorations" / name);

    /// <summary>A client for one tenant, which need not exist yet. Its calls need the admin key.</summary>
    public virtual TenantClient GetTenant(string name) => new(Channel, Route.Root / "tenants" / name);

    /// <summary>The tenant's learners, by name.</summary>
    public virtual Task<IReadOnlyList<LearnerStatus>> ListLearnersAsync(CancellationToken cancellationToken = default) =>
        Channel.ListAsync<LearnerStatus>(Call.Get(Route.Root / "learners"), "learners", cancellationToken);

    /// <summary>The names of the learners that <see cref="ListLearnersAsync"/> leaves out as damaged.</summary>
    public virtual async Task<IReadOnlyList<string>> ListDamagedLearnersAsync(CancellationToken cancellationToken = default)
    {
        var reply = await Channel.SendAsync(Call.Get(Route.Root / "learners"), cancellationToken).ConfigureAwait(false);
        return reply.TryGetProperty("damaged", out var names) ? [.. names.EnumerateArray().Select(name => name.ToString())] : [];
    }

    /// <summary>The tenant's exploration jobs, by name.</summary>
    public virtual Task<IReadOnlyList<ExplorationStatus>> ListExplorationsAsync(CancellationToken cancellationToken = default) =>
        Channel.ListAsync<ExplorationStatus>(Call.Get(Route.Root / "explorations"), "explorations", cancellationToken);

    /// <summary>Reads the tenant's audit trail, newest first. It needs an owner key.</summary>
    /// <param name="limit">The most events, from 1 to 1,000.</param>
    /// <param name="cursor">The <see cref="AuditPage.Next"/> of the page before.</param>
    /// <param name="cancellationToken">Stops waiting.</param>
    public virtual Task<AuditPage> GetAuditAsync(
        int limit = 100, string? cursor = null, CancellationToken cancellationToken = default)
    {
        var route = (Route.Root / "audit").With("limit", limit.ToString(CultureInfo.InvariantCulture)).With("cursor", cursor);
        return Channel.SendAsync<AuditPage>(Call.Get(route), cancellationToken);
    }

    /// <summary>The names of the tenants. It needs the admin key.</summary>
    public virtual Task<IReadOnlyList<string>> ListTenantsAsync(CancellationToken cancellationToken = default) =>
        Channel.ListAsync<string>(Call.Get(Route.Root / "tenants"), "tenants", cancellationToken);
}
