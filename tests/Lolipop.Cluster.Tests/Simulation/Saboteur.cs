using System.Collections.Concurrent;
using System.Diagnostics;
using Lolipop.Cluster.Tests.InProcess;
using Lolipop.Testing;
using Lolipop.Testing.Faults;

namespace Lolipop.Cluster.Tests.Simulation;

/// <summary>
/// Watches a cluster's requests to storage, and springs each fault on the very request, and the very silo, that is doing the work
/// which the fault waits for.
/// </summary>
internal sealed class Saboteur(SimulatedCluster cluster)
{
    private const int MildAtOnce = 4;

    private static readonly TimeSpan LongestSpell = TimeSpan.FromMilliseconds(150);
    private static readonly TimeSpan LongestCut = TimeSpan.FromSeconds(1.5);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly List<Trap> _traps = [];
    private readonly ConcurrentBag<Task> _lateRequests = [];

    /// <summary>The faults that have struck, in order, each with its time and request.</summary>
    public ConcurrentQueue<(PlannedFault Fault, string Where)> Struck { get; } = [];

    /// <summary>Grave faults come one after another, and mild ones overlap. Completes when all have ended.</summary>
    public async Task InflictAsync(IReadOnlyList<PlannedFault> faults, CancellationToken stop)
    {
        cluster.Rule = InterceptAsync;
        var mild = new ConcurrentQueue<PlannedFault>(faults.Where(fault => !fault.IsGrave));
        var grave = new ConcurrentQueue<PlannedFault>(faults.Where(fault => fault.IsGrave));
        await Task.WhenAll(Enumerable.Repeat(mild, MildAtOnce).Append(grave).Select(async queue =>
        {
            while (queue.TryDequeue(out var fault))
            {
                await InflictAsync(fault, stop);
            }
        }));
        await Task.WhenAll(_lateRequests);
    }

    public bool WaitsFor(Work work)
    {
        lock (_traps)
        {
            return _traps.Exists(trap => trap.Fault.Work == work && !trap.Sprung.Task.IsCompleted);
        }
    }

    private static Work? WorkOf(SimulatedSilo? sender, StorageRequest request)
    {
        var text = request.ToString();
        bool Has(string part) => text.Contains(part, StringComparison.Ordinal);
        return request.Method.Method switch
        {
            _ when sender is null => Work.Backup,
            "DELETE" => Has("/bulk/") ? Work.Erasure : Work.Deletion,
            not "PUT" => null,
            _ when Has("/jobs/") => Work.Job,
            _ when Has("/models/") || Has("/learner-") => Work.Fit,
            _ when Has(".redacted") || Has("/checkpoints/") => Work.Erasure,
            _ when Has("/bulk/") || Has("/tenant-") => Work.Import,
            _ => Work.Episode,
        };
    }

    private static Task SpringAsync(PlannedFault fault, SimulatedSilo silo)
    {
        var cut = LongestCut * fault.Size;
        switch (fault.Harm)
        {
            case Harm.ClockSkew:
                silo.Clock.Skew = TimeSpan.FromHours(Math.Pow((2 * fault.Size) - 1, 7));
                return Task.CompletedTask;
            case Harm.Kill:
                silo.Kill();
                return Task.CompletedTask;
            case Harm.CutFromStorage:
                return Task.WhenAll(silo.Blobs.LastAsync(cut / 2), silo.Tables.LastAsync(cut / 2));
            case Harm.CutFromPeers:
                return silo.Peers.LastAsync(cut);
            case Harm.SplitBrain:
                return Task.WhenAll(silo.Peers.LastAsync(LongestCut + cut), silo.Tables.LastAsync(LongestCut + cut));
            default:
                return Task.Delay(LongestSpell * fault.Size);
        }
    }

    private async Task InflictAsync(PlannedFault fault, CancellationToken stop)
    {
        var trap = new Trap(fault);
        lock (_traps)
        {
            _traps.Add(trap);
        }

        if (await Task.WhenAny(trap.Sprung.Task, Task.Delay(Eventually.Limit, stop)) != trap.Sprung.Task)
        {
            throw new TimeoutException($"No work of the kind {fault.Work} reached storage for {Eventually.Limit}.");
        }

        await await trap.Sprung.Task;
        lock (_traps)
        {
            _traps.Remove(trap);
        }

        if (fault.IsGrave)
        {
            await cluster.UntilWholeAsync();
        }
    }

    private Task<HttpResponseMessage> InterceptAsync(SimulatedSilo? sender, StorageRequest request)
    {
        var work = WorkOf(sender, request);
        lock (_traps)
        {
            var sprung = _traps.Find(trap => trap.Fault.Work == work && !trap.Sprung.Task.IsCompleted && trap.Skip-- <= 0);
            if (sprung is not null)
            {
                sprung.Sender = sender;
                Struck.Enqueue((sprung.Fault, $"{_clock.Elapsed.TotalSeconds:F2} s, silo {sender?.Port}, {request}"));
                sprung.Sprung.SetResult(SpringAsync(sprung.Fault, sender ?? cluster.Silos[sprung.Fault.Slot]));
            }

            // A fault of the link goes on striking its sender's requests for a spell, so that retries suffer too.
            var active = sprung ?? _traps.Find(trap => trap.Sprung.Task.IsCompleted && trap.Fault.Harm <= Harm.Throttling
                && (trap.Sender == sender || trap.Fault.Harm == Harm.Throttling));
            return active is null ? request.Deliver() : MishandleAsync(active.Fault, request);
        }
    }

    private async Task<HttpResponseMessage> MishandleAsync(PlannedFault fault, StorageRequest request)
    {
        var delay = 2 * SimulatedSilo.StorageTimeout * fault.Size;
        switch (fault.Harm)
        {
            case Harm.LostReply or Harm.Kill:
                (await request.Deliver()).Dispose();
                throw new IOException("The reply was lost.");
            case Harm.LateReply:
                var reply = await request.Deliver();
                await Task.Delay(delay, request.Cancellation);
                return reply;
            case Harm.LateRequest:
                _lateRequests.Add(DeliverLaterAsync());
                throw new IOException("The request is held up.");
            case Harm.RepeatedRequest:
                (await request.Deliver()).Dispose();
                return await request.Deliver();
            case Harm.Throttling:
                return StorageLink.ServerBusy();
            default:
                return await request.Deliver();
        }

        async Task DeliverLaterAsync()
        {
            await Task.Delay(delay);
            (await request.Deliver()).Dispose();
        }
    }

    private sealed class Trap(PlannedFault fault)
    {
        public PlannedFault Fault => fault;

        public int Skip { get; set; } = fault.Skip;

        public SimulatedSilo? Sender { get; set; }

        /// <summary>Completes when the fault strikes, with a task that completes when it has ended.</summary>
        public TaskCompletionSource<Task> Sprung { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
