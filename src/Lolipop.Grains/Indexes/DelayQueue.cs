using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Indexes;

/// <summary>When the closed episodes started that one <c>outcomeDelay</c> still holds back from fits.</summary>
internal sealed class DelayQueue(TimeSpan delay, DateTimeOffset oldEnough)
{
    private readonly PriorityQueue<bool, long> _starts = new();

    public TimeSpan Delay => delay;

    /// <summary>Episodes that started by this time are old enough to learn from.</summary>
    public DateTimeOffset OldEnough { get; private set; } = oldEnough;

    public int Count => _starts.Count;

    /// <summary>The tick at which the next episode comes of age.</summary>
    public long NextDue => _starts.TryPeek(out _, out var start) ? start + delay.Ticks : long.MaxValue;

    public static DelayQueue WithoutDelay() => new(TimeSpan.Zero, DateTimeOffset.MaxValue);

    public static DelayQueue Read(BinaryReader reader)
    {
        var queue = new DelayQueue(new TimeSpan(reader.ReadTime().UtcTicks), reader.ReadTime());
        queue._starts.EnqueueRange(reader.ReadNumbers<long>().Select(start => (true, start)));
        return queue;
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(delay.Ticks);
        writer.WriteTime(OldEnough);
        writer.WriteNumbers<long>([.. _starts.UnorderedItems.Select(item => item.Priority)]);
    }

    public void Add(Episode episode, bool inJob)
    {
        if (episode.Teaches(inJob) && !episode.IsOldEnough(OldEnough))
        {
            _starts.Enqueue(true, episode.StartedAt.UtcTicks);
        }
    }

    public void Age(DateTimeOffset now)
    {
        if (now - delay > OldEnough)
        {
            OldEnough = now - delay;
            while (_starts.TryPeek(out _, out var start) && start <= OldEnough.UtcTicks)
            {
                _starts.Dequeue();
            }
        }
    }
}
