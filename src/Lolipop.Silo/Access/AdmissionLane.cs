namespace Lolipop.Silo.Access;

/// <summary>
/// One tenant's running and waiting requests. One may always run alone, even if it outweighs the share. If that was in another
/// tenant's way, the next such request waits until the weight that has run, averaged over time, is back to the share.
/// </summary>
internal sealed class AdmissionLane(TimeProvider clock)
{
    /// <summary>A request that took very long was mostly waiting, which was in nobody's way.</summary>
    private static readonly TimeSpan LongestRepayment = TimeSpan.FromMilliseconds(500);

    private readonly Queue<(int Weight, TaskCompletionSource Turn)> _waiting = [];
    private int _running;
    private int _lastWeight;
    private long _busySince;
    private bool _isInTheWay;
    private long _owedSince;
    private TimeSpan _owed;

    /// <summary>Whether a larger share is all that its next request waits for.</summary>
    public bool WantsMore => _waiting.Count > 0 && !IsRepaying;

    public bool IsIdle => _running == 0 && _waiting.Count == 0 && !IsRepaying;

    /// <summary>The weight of its latest running request if another tenant's small one has come meanwhile, or else 0.</summary>
    public int WeightInTheWay => _isInTheWay && _running > 0 ? _lastWeight : 0;

    private bool IsRepaying => clock.GetElapsedTime(_owedSince) < _owed;

    public Task Enter(int weight, int share)
    {
        if (_waiting.Count == 0 && TryRun(weight, share))
        {
            return Task.CompletedTask;
        }

        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _waiting.Enqueue((weight, turn));
        return turn.Task;
    }

    /// <summary>Notes that another tenant's small request shares the silo with whatever is running here.</summary>
    public void NoteBystander() => _isInTheWay = true;

    public void Leave(int weight, int share)
    {
        _running -= weight;
        if (weight > share && _isInTheWay)
        {
            var owed = clock.GetElapsedTime(_busySince) * (weight - share) / share;
            _owed = owed < LongestRepayment ? owed : LongestRepayment;
            _owedSince = clock.GetTimestamp();
        }
    }

    public void Admit(int share)
    {
        while (_waiting.TryPeek(out var first) && TryRun(first.Weight, share))
        {
            _waiting.Dequeue().Turn.SetResult();
        }
    }

    private bool TryRun(int weight, int share)
    {
        if (_running + weight > share && (_running > 0 || IsRepaying))
        {
            return false;
        }

        if (_running == 0)
        {
            _busySince = clock.GetTimestamp();
            _isInTheWay = false;
        }

        _running += weight;
        _lastWeight = weight;
        return true;
    }
}
