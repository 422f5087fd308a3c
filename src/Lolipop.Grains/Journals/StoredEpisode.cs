using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Journals;

/// <summary>One of the records that an episode is put together from, and how many steps it had by then.</summary>
internal readonly record struct ChainLink(RecordAddress Address, int Steps);

/// <summary>An episode, and the records that make it up, oldest first. This says what each change to it must store.</summary>
internal sealed record StoredEpisode(Episode Episode, ChainLink[] Chain)
{
    private const int LargestInlineDecision = JournalBatch.FullBytes / 2;
    private const int PartBytes = 1 << 20;

    public RecordAddress Latest => Chain[^1].Address;

    /// <summary>Set once the episode is erased, when its only record is this one.</summary>
    public ErasureRecord? Erasure { get; private init; }

    /// <summary>Stores a new episode.</summary>
    public static StoredEpisode Begin(Episode episode, Func<JournalRecord, RecordAddress> append)
    {
        var record = new EpisodeRecord(episode, []);
        if (episode.Serving is { DecisionBytes.Length: > LargestInlineDecision } serving)
        {
            var parts = serving.DecisionBytes.Chunk(PartBytes).Select(part => append(new DecisionPartRecord(episode.Id, part)));
            record = new EpisodeRecord(episode with { Serving = serving.WithDecision([]) }, [.. parts]);
        }

        return new(episode, [new(append(record), episode.Steps.Length)]);
    }

    /// <summary>Stores what this open episode has become.</summary>
    public StoredEpisode Continue(Episode changed, Func<JournalRecord, RecordAddress> append)
    {
        var count = changed.Steps.Length;
        if (!changed.IsOpen)
        {
            var closing = new EpisodeRecord(changed.WithoutDecision(), [Chain[0].Address], LatestUnless(Chain[0].Address));
            return new(changed, [Chain[0], new(append(closing), count)]);
        }

        // As in a Fenwick tree, the record of step n reaches back to n less its lowest bit. Half of the records hold one step,
        // and no episode takes more than a dozen reads, however long ago its steps came.
        var earlier = Math.Max(0, Array.FindLastIndex(Chain, link => link.Steps <= (count & (count - 1))));
        var (address, steps) = Chain[earlier];
        var record = new StepsRecord(changed.Id, address, changed.Steps[steps..], changed.Next!.Value, LatestUnless(address));
        return new(changed, [.. Chain.AsSpan(..(earlier + 1)), new(append(record), count)]);
    }

    public StoredEpisode Erase(EpisodeKey key, Func<JournalRecord, RecordAddress> append)
    {
        var erasure = new ErasureRecord(key, Latest);
        return new(Episode, [new(append(erasure), 0)]) { Erasure = erasure };
    }

    private RecordAddress? LatestUnless(RecordAddress named) => Latest == named ? null : Latest;
}
