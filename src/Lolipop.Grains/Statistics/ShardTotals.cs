using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Statistics;

/// <summary>How many episodes there are in each status. <c>Started</c> covers all but the imported.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.episode-counts")]
internal readonly record struct EpisodeCounts(long Started, long Completed, long Expired, long Skipped, long Imported)
{
    public long Open => Started - Completed - Expired - Skipped;

    public static EpisodeCounts operator +(EpisodeCounts a, EpisodeCounts b) =>
        new(
            a.Started + b.Started,
            a.Completed + b.Completed,
            a.Expired + b.Expired,
            a.Skipped + b.Skipped,
            a.Imported + b.Imported);

    /// <summary>The counts after one more record.</summary>
    public EpisodeCounts With(Episode record) => record.Status switch
    {
        EpisodeStatus.Open => record.IsStart ? this with { Started = Started + 1 } : this,
        EpisodeStatus.Completed => this with { Completed = Completed + 1 },
        EpisodeStatus.Expired => this with { Expired = Expired + 1 },
        EpisodeStatus.Skipped => this with { Skipped = Skipped + 1 },
        _ => this with { Imported = Imported + 1 },
    };

    /// <summary>The counts without an episode of this status.</summary>
    public EpisodeCounts Without(EpisodeStatus status) => new(
        Started - (status == EpisodeStatus.Imported ? 0 : 1),
        Completed - (status == EpisodeStatus.Completed ? 1 : 0),
        Expired - (status == EpisodeStatus.Expired ? 1 : 0),
        Skipped - (status == EpisodeStatus.Skipped ? 1 : 0),
        Imported - (status == EpisodeStatus.Imported ? 1 : 0));

    /// <summary>How many of them <see cref="Episode.Teaches"/>.</summary>
    public long Teaching(bool inJob) => Completed + Imported + (inJob ? 0 : Expired);
}

/// <summary>A shard's running totals. They are a function of its journal, so replaying it gives them back.</summary>
internal sealed class ShardTotals
{
    public EpisodeCounts Counts { get; private set; }

    public Returns Returns { get; private set; } = Returns.None;

    public ReturnHistory History { get; private init; } = new();

    public ActionMix Mix { get; private init; } = new();

    /// <summary>How many episodes that fits could use have been erased. The other totals no longer count them.</summary>
    public long Erased { get; private set; }

    /// <summary>The ignored periods, which ascend and don't overlap.</summary>
    public IgnoredPeriod[] Ignored { get; set; } = [];

    /// <summary>The returns, with the ignored periods left out of the comparisons.</summary>
    public Returns ReportedReturns =>
        Ignored.Aggregate(Returns, (rest, period) => rest - new Returns(default, period.Comparisons));

    public static ShardTotals Read(BinaryReader reader, int format) => new()
    {
        Counts = new(reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64()),
        Returns = Returns.Read(reader, format),
        History = ReturnHistory.Read(reader),
        Mix = ActionMix.Read(reader),
        Erased = format > 1 ? reader.ReadInt64() : 0,
        Ignored = format > 1 ? reader.ReadList(() => IgnoredPeriod.Read(reader)) : [],
    };

    public void Write(BinaryWriter writer)
    {
        foreach (var count in (long[])[Counts.Started, Counts.Completed, Counts.Expired, Counts.Skipped, Counts.Imported])
        {
            writer.Write(count);
        }

        Returns.Write(writer);
        History.Write(writer);
        Mix.Write(writer);
        writer.Write(Erased);
        writer.WriteList(Ignored, period => period.Write(writer));
    }

    public void Add(Episode record)
    {
        Counts = Counts.With(record);
        if (record is { HasServedReturn: true, Serving: { } serving })
        {
            var total = record.Return;
            Returns = Returns.With(total, serving);
            History.Add(record.EndsAt, total, serving.IsBaseline);
            Mix.Add(record.Steps);
            foreach (var period in Ignored)
            {
                period.Add(record);
            }
        }
    }

    public void RemoveOpen() => Counts = Counts.Without(EpisodeStatus.Open);

    /// <summary>Takes a closed episode out of everything but the action mix, from which it fades.</summary>
    public void RemoveClosed(Episode episode, bool inJob)
    {
        Counts = Counts.Without(episode.Status);
        Erased += episode.Teaches(inJob) ? 1 : 0;
        if (episode is { HasServedReturn: true, Serving: { } serving })
        {
            Returns -= Returns.Of(episode);
            History.Remove(episode.EndsAt, episode.Return, serving.IsBaseline);
            Array.ForEach(Ignored, period => period.Remove(episode));
        }
    }
}
