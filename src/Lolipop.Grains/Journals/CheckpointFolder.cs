using System.Globalization;
using Lolipop.Core.Serialization;
using Lolipop.Storage;

namespace Lolipop.Grains.Journals;

/// <summary>
/// A shard's checkpoints, named by journal position, of which only the newest counts. Beside them are its index, and the floor
/// below which retention has erased.
/// </summary>
internal sealed class CheckpointFolder(IBlobStore blobs, string folder)
{
    private const byte FloorFormat = 1;

    public string IndexFolder => $"{folder}index/";

    private string FloorPath => $"{folder}floor";

    private string Prefix => $"{folder}at/";

    /// <summary>The path of the newest checkpoint, or null when there is none.</summary>
    public ValueTask<string?> FindNewestAsync() => blobs.ListAsync(Prefix).LastOrDefaultAsync();

    public Task WriteAsync(long end, byte[] checkpoint) => blobs.WriteAsync(PathAt(end), checkpoint);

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
