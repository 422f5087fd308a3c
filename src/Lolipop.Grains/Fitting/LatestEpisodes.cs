using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Journals;

namespace Lolipop.Grains.Fitting;

/// <summary>
/// Keeps the <paramref name="most"/> episodes that started last, in bounded memory however many are added. Those that started
/// together stay in the order of their shards, their entries and then their adding. Room is made at once for the
/// <paramref name="expected"/> number.
/// </summary>
internal sealed class LatestEpisodes(int most, int expected) : ILatestStarts
{
    private readonly List<Origin> _origins = new(expected);
    private TrajectoryTable _table = new(expected);
    private long _earliestKept;

    /// <summary>About how much memory the episodes take.</summary>
    public long Bytes { get; private set; }

    public int Count => _origins.Count;

    public long FindEarliestKept()
    {
        _origins.Sort();
        return _origins.Count < most ? 0 : _origins[^most].Ticks;
    }

    public void Add(Episode episode, int shard, long position)
    {
        if (episode.StartedAt.UtcTicks < _earliestKept)
        {
            return;
        }

        _origins.Add(new Origin(episode.StartedAt.UtcTicks, _table.Count, shard, position, (float)episode.Weight));
        _table.Add(episode.ToTrajectory());
        Bytes += SizeOf(episode);
        if (_table.Count > most + (most / 4) + 1024)
        {
            // Only a copy frees the steps and contexts of those that are dropped.
            Bytes = Bytes / _table.Count * most;
            _table = TrajectoryTable.Copy(Trim(), capacity: _origins.Capacity);
            for (var row = 0; row < _origins.Count; row++)
            {
                _origins[row] = _origins[row] with { Row = row };
            }

            _earliestKept = _origins[0].Ticks;
        }
    }

    /// <summary>
    /// The episodes, oldest first, with one that stands for several repeated. Each shard's cursor is moved back as far as the
    /// first of its own.
    /// </summary>
    public TrajectoryTable ToTable(long[] cursors)
    {
        var table = Trim();
        foreach (var origin in _origins)
        {
            cursors[origin.Shard] = Math.Min(cursors[origin.Shard], origin.Position);
        }

        return _origins.Exists(origin => origin.Weight != 1)
            ? table.Pick(Resampling.Repeat(table.Indices, index => _origins[index].Weight, SpecLimits.TrainingEpisodes))
            : table;
    }

    private static long SizeOf(Episode episode)
    {
        var values = episode.Context.Values;
        long bytes = 100 + (20 * episode.Steps.Length) + (8 * values.Numbers.Length);
        foreach (var category in values.Categories)
        {
            bytes += 8 + (2 * (category?.Length ?? 0));
        }

        return bytes;
    }

    private TrajectoryTable Trim()
    {
        _origins.Sort();
        _origins.RemoveRange(0, Math.Max(0, _origins.Count - most));
        return _table.Pick(_origins.Select(origin => origin.Row));
    }

    private readonly record struct Origin(long Ticks, int Row, int Shard, long Position, float Weight) : IComparable<Origin>
    {
        public int CompareTo(Origin other) =>
            Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks)
            : Shard != other.Shard ? Shard.CompareTo(other.Shard)
            : Position != other.Position ? Position.CompareTo(other.Position)
            : Row.CompareTo(other.Row);
    }
}
