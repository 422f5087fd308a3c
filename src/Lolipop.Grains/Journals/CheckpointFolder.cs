using System.Globalization;
using Lolipop.Core.Serialization;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// A shard's checkpoints, named by journal position, and the floor below which retention has erased. Checkpoints only repeat what
/// the journal says, so two activations that both write them can't disagree.
/// </summary>
internal sealed class CheckpointFolder(IBlobStore blobs, string folder)
{
    private const byte FloorFormat = 1;
    private const int ReadAhead = 8;

    private string FloorPath => $"{folder}floor";

    private string Prefix => $"{folder}at/";

    public async IAsyncEnumerable<Checkpoint> ReadAllAsync()
    {
        await foreach (var paths in blobs.ListAsync(Prefix).Chunk(ReadAhead))
        {
            foreach (var bytes in await Task.WhenAll(paths.Select(path => blobs.ReadAsync(path))))
            {
                yield return Checkpoint.FromBytes(
                    bytes ?? throw new StorageUnavailableException("A checkpoint was erased while being read."));
            }
        }
    }

    public Task WriteAsync(Checkpoint checkpoint) => blobs.WriteAsync(PathAt(checkpoint.End), checkpoint.ToBytes());

    public async Task<long> ReadFloorAsync() => await blobs.ReadAsync(FloorPath) is { } bytes
        ? BinaryFormat.Decode(bytes, "retention floor", reader =>
        {
            reader.ExpectVersion(FloorFormat, "retention floor");
            return reader.ReadInt64();
        })
        : 0;

    public Task WriteFloorAsync(long floor) => blobs.WriteAsync(FloorPath, BinaryFormat.Encode(writer =>
    {
        writer.Write(FloorFormat);
        writer.Write(floor);
    }));

    /// <summary>Deletes the checkpoints before a position. The caller has written one at or after it.</summary>
    public async Task DeleteBeforeAsync(long position)
    {
        var older = blobs.ListAsync(Prefix).TakeWhile(path => string.CompareOrdinal(path, PathAt(position)) < 0);
        foreach (var path in await older.ToListAsync())
        {
            await blobs.DeleteAsync(path);
        }
    }

    private string PathAt(long position) => Prefix + position.ToString("D19", CultureInfo.InvariantCulture);
}
