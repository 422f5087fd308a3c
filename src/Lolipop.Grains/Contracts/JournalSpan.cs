using Lolipop.Core.Specs;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Contracts;

/// <summary>A stretch of a journal, and what its records hold, which lets a search pass over it.</summary>
/// <param name="Position">Its first entry.</param>
/// <param name="End">Where its last entry ends.</param>
/// <param name="Bytes">Its size.</param>
/// <param name="Earliest">The tick of the earliest start among its episodes.</param>
/// <param name="Latest">The tick of the latest.</param>
/// <param name="Statuses">A bit for each status that a record of it has.</param>
[GenerateSerializer, Immutable]
[Alias("lolipop.journal-span")]
internal readonly record struct JournalSpan(long Position, long End, long Bytes, long Earliest, long Latest, int Statuses)
{
    public static JournalSpan EmptyAt(long position) => new(position, position, 0, long.MaxValue, 0, 0);

    public bool Overlaps(TimeRange starts) => Earliest < starts.To.UtcTicks && Latest >= starts.From.UtcTicks;

    public bool Has(EpisodeStatus status) => (Statuses & (1 << (int)status)) != 0;

    public JournalSpan With(Episode episode) =>
        Join(new(End, End, 0, episode.StartedAt.UtcTicks, episode.StartedAt.UtcTicks, 1 << (int)episode.Status));

    public JournalSpan Join(JournalSpan next) => new(
        Position,
        next.End,
        Bytes + next.Bytes,
        Math.Min(Earliest, next.Earliest),
        Math.Max(Latest, next.Latest),
        Statuses | next.Statuses);
}

/// <summary>An episode's place in a list, which is in order of start, and then of key.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.list-position")]
internal readonly record struct ListPosition(long Start, EpisodeKey Key) : IComparable<ListPosition>
{
    public int CompareTo(ListPosition other) =>
        (Start, Key.High, Key.Low).CompareTo((other.Start, other.Key.High, other.Key.Low));
}
