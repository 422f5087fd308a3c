using System.Buffers;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Refusals;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// One journal entry in the making. An entry is episode records end to end, each after a header of its length and
/// whether it is open, so that a fit can pass over the open ones.
/// </summary>
internal sealed class JournalBatch
{
    /// <summary>Small enough that reading one episode back is cheap, and that entries stay off the large object heap.</summary>
    private const int FullBytes = 60_000;

    private const string What = "journal entry";

    [ThreadStatic]
    private static BinaryWriter? _scratch;

    private readonly ArrayBufferWriter<byte> _bytes = new();

    public List<(EpisodeKey Key, Episode Episode, int Offset)> Records { get; } = [];

    public ReadOnlyMemory<byte> Bytes => _bytes.WrittenMemory;

    public bool IsFull => _bytes.WrittenCount >= FullBytes;

    public static List<(Episode Episode, int Offset)> ReadAll(ReadOnlyMemory<byte> entry, bool closedOnly = false) =>
        BinaryFormat.Decode(entry, What, reader =>
        {
            var records = new List<(Episode, int)>();
            while (reader.BaseStream.Position < entry.Length)
            {
                var length = reader.ReadCount();
                var isOpen = reader.ReadBoolean();
                var offset = (int)reader.BaseStream.Position;
                if (!(isOpen && closedOnly))
                {
                    records.Add((reader.ReadEpisode(), offset));
                }

                reader.BaseStream.Position = (long)offset + length;
            }

            return records;
        });

    public static Episode ReadOne(ReadOnlyMemory<byte> entry, int offset)
    {
        BinaryFormat.Require((uint)offset < entry.Length);
        return BinaryFormat.Decode(entry[offset..], What, reader => reader.ReadEpisode());
    }

    public void Add(EpisodeKey key, Episode episode)
    {
        var writer = _scratch ??= new BinaryWriter(new MemoryStream());
        var record = (MemoryStream)writer.BaseStream;
        record.SetLength(0);
        writer.WriteEpisode(episode);
        var length = (int)record.Length;
        if (length > IJournalStore.MaxEntryBytes - (2 * FullBytes))
        {
            throw Refuse.TooLarge(
                $"Episode {Refuse.Quote(episode.Id)} would take {length} bytes to store. Send a smaller context.");
        }

        // The header needs the length, so it is written second and copied first.
        writer.WriteCount(length);
        writer.Write(episode.IsOpen);
        _bytes.Write(record.GetBuffer().AsSpan(length..(int)record.Length));
        Records.Add((key, episode, _bytes.WrittenCount));
        _bytes.Write(record.GetBuffer().AsSpan(0, length));
    }
}
