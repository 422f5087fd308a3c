using Lolipop.Core.Evaluation;
using Lolipop.Core.Serialization;
using Lolipop.Core.Specs;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Statistics;

/// <summary>What the episodes that started in one of a spec's <c>ignore</c> periods would add to the gain.</summary>
internal sealed class IgnoredPeriod(TimeRange starts)
{
    public TimeRange Starts => starts;

    public HoldoutComparison[] Comparisons { get; private set; } = [];

    public static IgnoredPeriod Read(BinaryReader reader) => new(new TimeRange(reader.ReadTime(), reader.ReadTime()))
    {
        Comparisons = reader.ReadList(() => HoldoutComparison.Read(reader)),
    };

    public void Write(BinaryWriter writer)
    {
        writer.WriteTime(starts.From);
        writer.WriteTime(starts.To);
        writer.WriteList(Comparisons, comparison => comparison.Write(writer));
    }

    public void Add(Episode episode)
    {
        if (starts.Contains(episode.StartedAt))
        {
            Comparisons = HoldoutComparison.Merge(Comparisons, Returns.Of(episode).Comparisons);
        }
    }

    public void Remove(Episode episode)
    {
        if (starts.Contains(episode.StartedAt))
        {
            Comparisons = HoldoutComparison.Without(Comparisons, Returns.Of(episode).Comparisons);
        }
    }
}
