using System.Diagnostics;
using Microsoft.AspNetCore.Http;

namespace Lolipop.Silo.Access;

/// <summary>
/// Keeps one tenant's flood out of the queues that all tenants share. While several are active, each may run the same weight of
/// requests at once, and the rest wait here unread. That weight shrinks when work waits for the thread pool, and grows when it
/// doesn't, so a silo with time to spare holds nobody back.
/// </summary>
internal sealed class FairAdmission
{
    private const int SmallestShare = 8;
    private const int LargestShare = 1024;
    private const int HeaviestRequest = 64;
    private const int BytesPerWeight = 1024;

    /// <summary>After work has waited for the pool, queued requests stay queued for so many probes, which leaves slack.</summary>
    private const int RestingProbes = 3;

    private static readonly TimeSpan AcceptableDelay = TimeSpan.FromMicroseconds(250);
    private static readonly TimeSpan ProbePeriod = TimeSpan.FromMilliseconds(4);

    /// <summary>A silo counts as shared for this long after a request from another tenant than the one before.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromSeconds(1);

    /// <summary>A request that takes longer is waiting or streaming, and gives up its turn.</summary>
    private static readonly TimeSpan LongestTurn = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly Dictionary<string, AdmissionLane> _lanes = [];
    private string? _lastTenant;
    private long _sharedAt;
    private int _share = HeaviestRequest;
    private int _resting;
    private bool _probing;

    /// <summary>Whether more than one tenant has sent requests of late.</summary>
    public bool IsShared => _sharedAt != 0 && Stopwatch.GetElapsedTime(_sharedAt) < Memory;

    /// <summary>Runs a tenant's request when its turn comes.</summary>
    public Task RunAsync(string tenant, HttpContext http, RequestDelegate next)
    {
        // A race here only moves the moment at which sharing is noticed.
        if (_lastTenant != tenant)
        {
            _sharedAt = _lastTenant is null ? 0 : Stopwatch.GetTimestamp();
            _lastTenant = tenant;
        }

        return IsShared ? TakeTurnAsync(tenant, http, next) : next(http);
    }

    private static int WeightOf(HttpContext http) => http.Request.ContentLength is { } length
        ? (int)Math.Min(HeaviestRequest, 1 + (length / BytesPerWeight))
        : http.GetEndpoint()?.Metadata.GetMetadata<LargeBodies>() is null ? 1 : HeaviestRequest;

    private async Task TakeTurnAsync(string tenant, HttpContext http, RequestDelegate next)
    {
        var weight = WeightOf(http);
        await Enter(tenant, weight);
        Task request;
        try
        {
            request = next(http);
            await request.WaitAsync(LongestTurn).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        finally
        {
            Leave(tenant, weight);
        }

        await request;
    }

    private Task Enter(string tenant, int weight)
    {
        lock (_gate)
        {
            var lane = _lanes.GetValueOrDefault(tenant) ?? (_lanes[tenant] = new AdmissionLane(TimeProvider.System));
            if (!_probing)
            {
                _probing = ThreadPool.UnsafeQueueUserWorkItem(self => _ = self.ProbeAsync(), this, preferLocal: false);
            }

            if (weight <= SmallestShare)
            {
                foreach (var other in _lanes.Values.Where(other => other != lane))
                {
                    other.NoteBystander();
                }
            }

            return lane.Enter(weight, _share);
        }
    }

    private void Leave(string tenant, int weight)
    {
        lock (_gate)
        {
            var lane = _lanes[tenant];
            lane.Leave(weight, _share);
            if (_resting == 0)
            {
                lane.Admit(_share);
            }

            if (lane.IsIdle)
            {
                _lanes.Remove(tenant);
            }
        }
    }

    /// <summary>Times a trip through the thread pool's queue again and again, for as long as any request is here.</summary>
    private async Task ProbeAsync()
    {
        while (true)
        {
            await Task.Delay(ProbePeriod);
            var queued = Stopwatch.GetTimestamp();
            await Task.Yield();
            lock (_gate)
            {
                // A heavy request also delays others in ways that the pool doesn't show, such as their commits.
                var isObstructed = _lanes.Values.Any(lane => lane.WeightInTheWay > SmallestShare);
                Adjust(congested: isObstructed || Stopwatch.GetElapsedTime(queued) > AcceptableDelay);
                foreach (var (tenant, _) in _lanes.Where(each => each.Value.IsIdle))
                {
                    _lanes.Remove(tenant);
                }

                _probing = _lanes.Count > 0;
                if (!_probing)
                {
                    return;
                }
            }
        }
    }

    private void Adjust(bool congested)
    {
        if (congested)
        {
            _share = Math.Max(SmallestShare, _share * 3 / 4);
        }
        else if (_resting == 0 && _lanes.Values.Any(lane => lane.WantsMore))
        {
            _share = Math.Min(LargestShare, _share + 1);
        }

        _resting = _resting > 0 ? _resting - 1 : congested ? RestingProbes : 0;
        foreach (var lane in _lanes.Values.Where(_ => _resting == 0))
        {
            lane.Admit(_share);
        }
    }
}

/// <summary>Marks a route whose request counts as a heavy one when it doesn't say how long its body is.</summary>
internal sealed class LargeBodies;
