using System.Runtime.InteropServices;
using System.Text;

namespace Lolipop.Core.Serialization;

/// <summary>
/// The building blocks of stored records. Readers check every length against the bytes that remain, so damaged input
/// ends in <see cref="InvalidDataException"/> and never in a huge allocation.
/// </summary>
internal static class BinaryFormat
{
    public static byte[] Encode(Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream, Encoding.UTF8);
        write(writer);
        return stream.ToArray();
    }

    public static T Decode<T>(ReadOnlyMemory<byte> bytes, string what, Func<BinaryReader, T> read)
    {
        var segment = MemoryMarshal.TryGetArray(bytes, out var found) && found.Array is not null ? found : bytes.ToArray();
        using var reader = new BinaryReader(new MemoryStream(segment.Array!, segment.Offset, segment.Count), Encoding.UTF8);
        try
        {
            return read(reader);
        }
        catch (Exception error) when (error is IOException or FormatException)
        {
            throw Damaged(what, error);
        }
    }

    public static InvalidDataException Damaged(string what, Exception? cause) =>
        new($"The stored {what} is damaged. Restore it from a backup.", cause);

    public static void ExpectVersion(this BinaryReader reader, byte newest, string what) =>
        CheckVersion(reader.ReadByte(), newest, what);

    /// <summary>The version of a record that has had several.</summary>
    public static int ReadVersion(this BinaryReader reader, byte newest, string what)
    {
        var version = reader.ReadByte();
        CheckVersion(version, newest, what);
        return version;
    }

    public static void CheckVersion(int version, int newest, string what)
    {
        if (version < 1)
        {
            throw Damaged(what, null);
        }

        if (version > newest)
        {
            throw new InvalidDataException(
                $"The stored {what} has format {version}, and this release reads up to {newest}. Run the release that wrote it.");
        }
    }

    public static void WriteCount(this BinaryWriter writer, int count) => writer.Write7BitEncodedInt(count);

    /// <summary>Reads the number of items that follow, each of which takes at least <paramref name="itemBytes"/>.</summary>
    public static int ReadCount(this BinaryReader reader, int itemBytes = 1) =>
        reader.ReadIndex((int)Math.Min(int.MaxValue, ((reader.BaseStream.Length - reader.BaseStream.Position) / itemBytes) + 1));

    /// <summary>Reads a number from 0 to one less than <paramref name="limit"/>.</summary>
    public static int ReadIndex(this BinaryReader reader, int limit)
    {
        var index = reader.Read7BitEncodedInt();
        Require(index >= 0 && index < limit);
        return index;
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.WriteCount(items.Count);
        foreach (var item in items)
        {
            write(item);
        }
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        var items = new T[reader.ReadCount()];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = read();
        }

        return items;
    }

    /// <summary>Writes numbers as they lie in memory, which is little-endian wherever .NET is supported.</summary>
    public static void WriteNumbers<T>(this BinaryWriter writer, ReadOnlySpan<T> numbers)
        where T : unmanaged
    {
        writer.WriteCount(numbers.Length);
        writer.Write(MemoryMarshal.AsBytes(numbers));
    }

    public static T[] ReadNumbers<T>(this BinaryReader reader)
        where T : unmanaged
    {
        var numbers = new T[reader.ReadCount(System.Runtime.CompilerServices.Unsafe.SizeOf<T>())];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(numbers.AsSpan()));
        return numbers;
    }

    public static void Require(bool consistent)
    {
        if (!consistent)
        {
            throw new InvalidDataException("A stored record is damaged: its parts disagree. Restore it from a backup.");
        }
    }
}
