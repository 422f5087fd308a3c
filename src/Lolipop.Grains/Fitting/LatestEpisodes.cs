using Lolipop.Core.Problems;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Fitting;

/// <summary>
/// Keeps the <paramref name="most"/> episodes that started last, in bounded memory however many are added. Those that started
/// together stay in the order that they were added. Room is made at once for the <paramref name="expected"/> number.
/// </summary>
internal sealed class LatestEpisodes(int most, int expected)
{
    private readonly List<Origin> _origins = new(expected);
    private TrajectoryTable _table = new(expected);
    private long _earliestKept;

    public void Add(Episode episode, int shard, long position)
    {
        if (episode.StartedAt.UtcTicks < _earliestKept)
        {
            return;
        }

        _origins.Add(new Origin(episode.StartedAt.UtcTicks, _table.Count, shard, position));
        _table.Add(episode.ToTrajectory());
        if (_origins.Count > most + (most / 4) + 1024)
        {
            // Only a copy frees the steps and contexts of those that are dropped.
            _table = TrajectoryTable.Copy(Trim(), capacity: _origins.Capacity);
            for (var row = 0; row < _origins.Count; row++)
            {
                _origins[row] = _origins[row] with { Row = row };
            }

            _earliestKept = _origins[0].Ticks;
        }
    }

    /// <summary>The episodes, oldest first. Each shard's cursor is moved back as far as the first of its own.</summary>
    public TrajectoryTable ToTable(long[] cursors)
    {
        var table = Trim();
        foreach (var origin in _origins)
        {
            cursors[origin.Shard] = Math.Min(cursors[origin.Shard], origin.Position);
        }

        return table;
    }

    private TrajectoryTable Trim()
    {
        _origins.Sort();
        _origins.RemoveRange(0, Math.Max(0, _origins.Count - most));
        return _table.Pick(_origins.Select(origin => origin.Row));
    }

    private readonly record struct Origin(long Ticks, int Row, int Shard, long Position) : IComparable<Origin>
    {
        public int CompareTo(Origin other) => Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks) : Row.CompareTo(other.Row);
    }
}
