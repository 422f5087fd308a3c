using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Indexes;
using Lolipop.Grains.Statistics;

namespace Lolipop.Grains.Journals;

/// <summary>
/// What a shard's journal adds up to, as far as it is durable. Its size follows the open episodes and not the closed ones, and a
/// checkpoint is the whole of it.
/// </summary>
internal sealed class ShardState(string journal, bool inJob, ClosedIndex closed)
{
    private const byte Format = 2;
    private const string What = "checkpoint";

    public string Journal => journal;

    public bool InJob => inJob;

    public OpenIndex Open { get; } = new();

    public ClosedIndex Closed => closed;

    public DelayQueue Waiting { get; set; } = DelayQueue.WithoutDelay();

    public JournalOutline Outline { get; } = new();

    public ShardTotals Totals { get; private set; } = new();

    /// <summary>The erasures whose episodes' records may not be blank yet.</summary>
    public List<ErasureRecord> Erasures { get; } = [];

    /// <summary>Hears of each record of an episode as it becomes durable.</summary>
    public Action<Episode>? Observer { get; set; }

    /// <summary>Where the kept entries begin.</summary>
    public long Floor { get; private set; }

    public long End { get; private set; }

    /// <summary>The records taken in since loading, which a checkpoint saves a restart from reading.</summary>
    public long Records { get; private set; }

    /// <summary>The bytes of journal that it has read or written likewise.</summary>
    public long Bytes { get; set; }

    /// <summary>No episode expires or comes of age before this time. Null when none ever will.</summary>
    public DateTimeOffset? NextDue =>
        Math.Min(Open.NextDeadline, Waiting.NextDue) is < long.MaxValue and var ticks ? new(ticks, TimeSpan.Zero) : null;

    /// <summary>
    /// Reads a checkpoint, and returns whether that gave everything. One of format 1 gives only the end and the totals.
    /// </summary>
    public bool Restore(byte[] checkpoint) => BinaryFormat.Decode(checkpoint, What, reader =>
    {
        var format = reader.ReadByte();
        BinaryFormat.CheckVersion(format, Format, What);
        End = reader.ReadInt64();
        Totals = ShardTotals.Read(reader, format);
        if (format > 1)
        {
            Open.Read(reader);
            Closed.Read(reader);
            Waiting = DelayQueue.Read(reader);
            Outline.Read(reader);
            Erasures.AddRange(reader.ReadList(() => ErasureRecord.Read(reader)));
        }

        return format > 1;
    });

    public byte[] ToCheckpoint() => BinaryFormat.Encode(writer =>
    {
        writer.Write(Format);
        writer.Write(End);
        Totals.Write(writer);
        Open.Write(writer);
        Closed.Write(writer);
        Waiting.Write(writer);
        Outline.Write(writer);
        writer.WriteList(Erasures, erasure => erasure.Write(writer));
    });

    /// <summary>Where an episode's last record is, if memory says.</summary>
    public RecordAddress? Find(EpisodeKey key) =>
        Open.Entries.TryGetValue(key, out var open) ? open.Address : Closed.FindRecent(key);

    /// <summary>Takes in an entry that has become durable.</summary>
    public void Apply(JournalBatch batch)
    {
        foreach (var (key, stored) in batch.Changes)
        {
            if (stored.Erasure is { } erasure)
            {
                Erase(erasure, stored.Latest, stored.Episode);
            }
            else
            {
                Add(key, stored.Episode, stored.Latest);
            }
        }

        Advance(batch.End, batch.Bytes.Length);
    }

    /// <summary>Takes in a record. The totals already count one that lies before the end.</summary>
    public void Add(EpisodeKey key, Episode episode, RecordAddress address)
    {
        if (episode.IsOpen)
        {
            Open.Set(key, new(address, episode.StartedAt.UtcTicks, episode.EndsAt.UtcTicks));
        }
        else
        {
            Open.Remove(key);
            Closed.Set(key, address);
            Waiting.Add(episode, inJob);
        }

        if (address.Position >= End)
        {
            Totals.Add(episode);
        }

        Outline.Add(episode);
        Observer?.Invoke(episode);
        Records++;
    }

    /// <summary>Takes in a record of steps, which change neither the deadline nor the totals.</summary>
    public void AddSteps(EpisodeKey key, RecordAddress address)
    {
        if (Open.Entries.TryGetValue(key, out var open))
        {
            Open.Set(key, open with { Address = address });
            Records++;
        }
    }

    /// <summary>Takes in an erasure. The episode is null when a backup copied its records after they were blanked.</summary>
    public void Erase(ErasureRecord erasure, RecordAddress address, Episode? episode)
    {
        if (Open.Remove(erasure.Key))
        {
            Totals.RemoveOpen();
        }
        else if (episode is { IsOpen: false })
        {
            Totals.RemoveClosed(episode, inJob);
        }

        // This hides whatever an older run says of the key.
        Closed.Set(erasure.Key, address);
        Erasures.Add(erasure);
    }

    /// <summary>Ends an entry whose records have been taken in.</summary>
    public void Advance(long end, int bytes)
    {
        End = Math.Max(End, end);
        Bytes += bytes;
        Outline.Advance(end, bytes);
    }

    /// <summary>
    /// Lets episodes come of age, but only once everything due to expire has: otherwise a fit would see the successes of a period
    /// without the failures that expiry supplies.
    /// </summary>
    public void Age(DateTimeOffset now)
    {
        if (!Open.IsBehind(now))
        {
            Waiting.Age(now);
        }
    }

    public void RaiseFloor(long floor)
    {
        Floor = Math.Max(Floor, floor);
        Outline.ForgetBefore(Floor);
    }
}
