using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Indexes;

/// <summary>An open episode's latest record, and the ticks at which it started and will expire.</summary>
internal readonly record struct OpenEntry(RecordAddress Address, long Start, long Deadline);

/// <summary>A shard's open episodes, at about 60 bytes of memory each.</summary>
internal sealed class OpenIndex
{
    private readonly Dictionary<EpisodeKey, OpenEntry> _entries = [];

    /// <summary>Only a bound, as its episode may have closed.</summary>
    private long _firstDeadline = long.MaxValue;

    public IReadOnlyDictionary<EpisodeKey, OpenEntry> Entries => _entries;

    /// <summary>No episode expires before this tick.</summary>
    public long NextDeadline => _entries.Count > 0 ? _firstDeadline : long.MaxValue;

    public void Read(BinaryReader reader)
    {
        for (var count = reader.ReadCount(); count > 0; count--)
        {
            Set(EpisodeKey.Read(reader), new(RecordAddress.Read(reader), reader.ReadTime().UtcTicks, reader.ReadTime().UtcTicks));
        }
    }

    public void Write(BinaryWriter writer) => writer.WriteList(_entries, entry =>
    {
        entry.Key.Write(writer);
        entry.Value.Address.Write(writer);
        writer.Write(entry.Value.Start);
        writer.Write(entry.Value.Deadline);
    });

    public void Set(EpisodeKey key, OpenEntry entry)
    {
        _firstDeadline = Math.Min(NextDeadline, entry.Deadline);
        _entries[key] = entry;
    }

    public bool Remove(EpisodeKey key)
    {
        var removed = _entries.Remove(key);
        if (_entries.Capacity > 8 * (_entries.Count + 1024))
        {
            _entries.TrimExcess(2 * (_entries.Count + 1024));
        }

        return removed;
    }

    /// <summary>Up to <paramref name="most"/> episodes whose time is up, in the order that they lie in the journal.</summary>
    public EpisodeKey[] Overdue(DateTimeOffset now, int most) => IsBehind(now)
        ? [.. AllOverdue(now).OrderBy(open => open.Value.Address.Position).Select(open => open.Key).Take(most)]
        : [];

    /// <summary>The tick at which the oldest episode whose time is up started, if there is one.</summary>
    public long? FirstOverdueStart(DateTimeOffset now) => IsBehind(now) ? AllOverdue(now).Min(open => open.Value.Start) : null;

    public bool IsBehind(DateTimeOffset now)
    {
        if (_firstDeadline <= now.UtcTicks)
        {
            _firstDeadline = _entries.Count > 0 ? _entries.Values.Min(entry => entry.Deadline) : long.MaxValue;
        }

        return _firstDeadline <= now.UtcTicks;
    }

    private IEnumerable<KeyValuePair<EpisodeKey, OpenEntry>> AllOverdue(DateTimeOffset now) =>
        _entries.Where(open => open.Value.Deadline <= now.UtcTicks);
}
