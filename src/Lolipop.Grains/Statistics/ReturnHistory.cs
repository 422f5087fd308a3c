using System.Runtime.InteropServices;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Statistics;

/// <summary>
/// Mean return over time in bounded space. Periods start at a fifth of a second, and double whenever they get too many. They are
/// aligned, so the histories of several shards merge exactly.
/// </summary>
[GenerateSerializer]
[Alias("lolipop.return-history")]
internal sealed class ReturnHistory
{
    private const int MaxPeriods = 128;
    private const int FinestScale = 21;

    [Id(0)]
    private Dictionary<long, Period> _periods = [];

    /// <summary>A period lasts two to the power of this many ticks.</summary>
    [Id(1)]
    private int _scale = FinestScale;

    public static ReturnHistory Read(BinaryReader reader)
    {
        var history = new ReturnHistory { _scale = reader.ReadIndex(62) };
        for (var count = reader.ReadCount(); count > 0; count--)
        {
            history.Add(
                reader.ReadTime(), new Period(reader.ReadInt64(), reader.ReadDouble(), reader.ReadInt64(), reader.ReadDouble()));
        }

        return history;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(_scale);
        writer.WriteList(_periods, period =>
        {
            writer.WriteTime(StartOf(period.Key));
            writer.Write(period.Value.Episodes);
            writer.Write(period.Value.Sum);
            writer.Write(period.Value.BaselineEpisodes);
            writer.Write(period.Value.BaselineSum);
        });
    }

    public void Add(DateTimeOffset time, double total, bool baseline) =>
        Add(time, baseline ? new(0, 0, 1, total) : new(1, total, 0, 0));

    public void Remove(DateTimeOffset time, double total, bool baseline)
    {
        var index = time.UtcTicks >> _scale;
        Accumulate(_periods, index, baseline ? new(0, 0, -1, -total) : new(-1, -total, 0, 0));
        if (_periods[index] is { Episodes: <= 0, BaselineEpisodes: <= 0 })
        {
            _periods.Remove(index);
        }
    }

    public void Add(ReturnHistory other)
    {
        while (_scale < other._scale)
        {
            Coarsen();
        }

        foreach (var (index, period) in other._periods)
        {
            Add(other.StartOf(index), period);
        }
    }

    public ReturnPoint[] ToPoints() =>
    [
        .. _periods.OrderBy(period => period.Key).Select(period => new ReturnPoint(
            StartOf(period.Key),
            period.Value.Episodes,
            period.Value.Episodes == 0 ? null : period.Value.Sum / period.Value.Episodes,
            period.Value.BaselineEpisodes,
            period.Value.BaselineEpisodes == 0 ? null : period.Value.BaselineSum / period.Value.BaselineEpisodes)),
    ];

    private static void Accumulate(Dictionary<long, Period> periods, long index, Period more)
    {
        ref var sum = ref CollectionsMarshal.GetValueRefOrAddDefault(periods, index, out _);
        sum = new(
            sum.Episodes + more.Episodes,
            sum.Sum + more.Sum,
            sum.BaselineEpisodes + more.BaselineEpisodes,
            sum.BaselineSum + more.BaselineSum);
    }

    private void Add(DateTimeOffset time, Period period)
    {
        Accumulate(_periods, time.UtcTicks >> _scale, period);
        while (_periods.Count > MaxPeriods)
        {
            Coarsen();
        }
    }

    private void Coarsen()
    {
        var coarser = new Dictionary<long, Period>();
        foreach (var (index, period) in _periods)
        {
            Accumulate(coarser, index >> 1, period);
        }

        _periods = coarser;
        _scale = _scale + 1;
    }

    private DateTimeOffset StartOf(long index) => new(index << _scale, TimeSpan.Zero);

    [GenerateSerializer, Immutable]
    [Alias("lolipop.period")]
    internal readonly record struct Period(long Episodes, double Sum, long BaselineEpisodes, double BaselineSum);
}

internal sealed record ReturnPoint(
    DateTimeOffset Time, long Episodes, double? MeanReturn, long HoldoutEpisodes, double? HoldoutMeanReturn);
