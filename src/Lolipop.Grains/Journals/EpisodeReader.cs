using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>Puts an episode together from its latest record and those that it refers to.</summary>
internal sealed class EpisodeReader(EntryCache entries, ShardState state)
{
    /// <summary>The episode with its decision, or null when any of it has been erased.</summary>
    public async ValueTask<StoredEpisode?> ReadAsync(RecordAddress address) => await ReadRecordAsync(address) switch
    {
        StepsRecord record => await ReadAsync(record.Earlier) is { } earlier ? Extend(earlier, record, address) : null,
        EpisodeRecord { DecisionSources: [] } record => Whole(record.Episode, address),
        EpisodeRecord record => await ReadDecisionAsync(record, address) is { } decision
            ? Whole(record.Episode with { Serving = record.Episode.Serving?.WithDecision(decision) }, address)
            : null,
        _ => null,
    };

    /// <summary>The record, or null when it is blank or retention has erased it. Nothing else removes an entry.</summary>
    public async ValueTask<JournalRecord?> ReadRecordAsync(RecordAddress address)
    {
        if (address.Position < state.Floor || await entries.ReadAsync(state.Journal, address.Position) is not { } entry)
        {
            return address.Position < state.Floor ? null : throw StorageDamagedException.Incomplete(state.Journal);
        }

        var record = JournalBatch.ReadOne(entry, address.Offset);
        BinaryFormat.Require(record is not StepsRecord steps || steps.Earlier.Precedes(address));
        return record;
    }

    private static StoredEpisode Whole(Episode episode, RecordAddress address) =>
        new(episode, [new(address, episode.Steps.Length)]);

    private static StoredEpisode Extend(StoredEpisode earlier, StepsRecord record, RecordAddress address)
    {
        var episode = earlier.Episode with { Steps = [.. earlier.Episode.Steps, .. record.Steps], Next = record.Next };
        return new(episode, [.. earlier.Chain, new(address, episode.Steps.Length)]);
    }

    private async ValueTask<byte[]?> ReadDecisionAsync(EpisodeRecord record, RecordAddress address)
    {
        if (record.DecisionSources is [])
        {
            return record.Episode.Serving?.DecisionBytes;
        }

        using var decision = new MemoryStream();
        foreach (var source in record.DecisionSources)
        {
            BinaryFormat.Require(source.Precedes(address));
            switch (await ReadRecordAsync(source))
            {
                case EpisodeRecord start:
                    return await ReadDecisionAsync(start, source);
                case DecisionPartRecord part:
                    decision.Write(part.Bytes.Span);
                    break;
                default:
                    return null;
            }
        }

        return decision.ToArray();
    }
}
