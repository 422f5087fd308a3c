using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Journals;

/// <summary>Where an episode's latest record is, and the one time that the shard must watch for it.</summary>
/// <param name="Position">The journal entry.</param>
/// <param name="Offset">The record within it.</param>
/// <param name="Kind">What the time means.</param>
/// <param name="Ticks">The time.</param>
internal readonly record struct IndexEntry(long Position, int Offset, TimeKind Kind, long Ticks)
{
    public static IndexEntry Of(Episode episode, bool inJob, long position, int offset) =>
        episode.IsOpen ? new(position, offset, TimeKind.Deadline, episode.EndsAt.UtcTicks)
        : episode.Serving is not null && episode.Teaches(inJob)
            ? new(position, offset, TimeKind.Start, episode.StartedAt.UtcTicks)
        : new(position, offset, TimeKind.Nothing, 0);
}

/// <summary>The numbers are stored.</summary>
internal enum TimeKind
{
    Nothing = 0,

    /// <summary>The episode is open, and expires at that time.</summary>
    Deadline = 1,

    /// <summary>The episode started at that time, from which <c>outcomeDelay</c> counts.</summary>
    Start = 2,
}

/// <summary>All that a shard holds in memory of its durable episodes: about 50 bytes each, open or closed.</summary>
internal sealed class EpisodeIndex
{
    private readonly Dictionary<EpisodeKey, IndexEntry> _slots = [];
    private readonly Dictionary<EpisodeKey, long> _deadlines = [];
    private readonly PriorityQueue<bool, long> _waiting = new();
    private long _firstDeadline = long.MaxValue;
    private TimeSpan _delay;

    /// <summary>Episodes that started by this time are old enough to learn from.</summary>
    public DateTimeOffset OldEnough { get; private set; } = DateTimeOffset.MaxValue;

    /// <summary>How many closed episodes aren't yet old enough.</summary>
    public int Waiting => _waiting.Count;

    /// <summary>No episode expires or comes of age before this time. Null when none ever will.</summary>
    public DateTimeOffset? NextDue
    {
        get
        {
            var expiry = _deadlines.Count > 0 ? _firstDeadline : long.MaxValue;
            var ticks = _waiting.TryPeek(out _, out var start) ? Math.Min(expiry, start + _delay.Ticks) : expiry;
            return ticks < long.MaxValue ? new DateTimeOffset(ticks, TimeSpan.Zero) : null;
        }
    }

    public bool TryGet(EpisodeKey key, out IndexEntry slot) => _slots.TryGetValue(key, out slot);

    public void Set(EpisodeKey key, IndexEntry slot)
    {
        _slots[key] = slot;
        if (slot.Kind == TimeKind.Deadline)
        {
            _firstDeadline = _deadlines.Count == 0 ? slot.Ticks : Math.Min(_firstDeadline, slot.Ticks);
            _deadlines[key] = slot.Ticks;
        }
        else
        {
            _deadlines.Remove(key);
            WaitIfYoung(slot);
        }
    }

    /// <summary>
    /// Up to <paramref name="most"/> open episodes whose time is up, in the order that they lie in the journal.
    /// </summary>
    public EpisodeKey[] Overdue(DateTimeOffset now, int most) => IsBehind(now)
        ? [.. _deadlines.Where(open => open.Value <= now.UtcTicks).Select(open => open.Key)
            .OrderBy(key => _slots[key].Position).Take(most)]
        : [];

    /// <summary>Takes on the spec's <c>outcomeDelay</c>, and returns whether that changed it.</summary>
    public bool UseDelay(TimeSpan delay, DateTimeOffset now)
    {
        if (delay == _delay)
        {
            return false;
        }

        _delay = delay;
        OldEnough = delay == TimeSpan.Zero ? DateTimeOffset.MaxValue : IsBehind(now) ? DateTimeOffset.MinValue : now - delay;
        _waiting.Clear();
        foreach (var slot in _slots.Values)
        {
            WaitIfYoung(slot);
        }

        return true;
    }

    /// <summary>
    /// Lets episodes come of age, but only once everything due to expire has: otherwise a fit would see the successes of a period
    /// without the failures that expiry supplies.
    /// </summary>
    public void Age(DateTimeOffset now)
    {
        if (_delay > TimeSpan.Zero && now - _delay > OldEnough && !IsBehind(now))
        {
            OldEnough = now - _delay;
            while (_waiting.TryPeek(out _, out var start) && start <= OldEnough.UtcTicks)
            {
                _waiting.Dequeue();
            }
        }
    }

    /// <summary>Forgets the episodes whose records lie before a position.</summary>
    public void ForgetBefore(long position)
    {
        foreach (var (key, _) in _slots.Where(known => known.Value.Position < position))
        {
            _slots.Remove(key);
            _deadlines.Remove(key);
        }
    }

    /// <summary>
    /// Whether an open episode's time is up. The first deadline is only a bound, as its episode may have closed.
    /// </summary>
    private bool IsBehind(DateTimeOffset now)
    {
        if (_firstDeadline <= now.UtcTicks)
        {
            _firstDeadline = _deadlines.Count > 0 ? _deadlines.Values.Min() : long.MaxValue;
        }

        return _firstDeadline <= now.UtcTicks;
    }

    private void WaitIfYoung(IndexEntry slot)
    {
        if (slot.Kind == TimeKind.Start && slot.Ticks > OldEnough.UtcTicks)
        {
            _waiting.Enqueue(true, slot.Ticks);
        }
    }
}
