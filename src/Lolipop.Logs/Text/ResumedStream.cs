namespace Lolipop.Logs.Text;

/// <summary>
/// A stream whose first bytes were already taken to see what it holds. It notes how much was read, and how it ended.
/// </summary>
internal sealed class ResumedStream(ReadOnlyMemory<byte> taken, Stream rest, bool ownsRest) : ForwardStream(rest, ownsRest)
{
    public long BytesRead { get; private set; }

    /// <summary>The last four bytes read, as a little-endian number.</summary>
    public uint Tail { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        var count = Math.Min(taken.Length, buffer.Length);
        taken.Span[..count].CopyTo(buffer);
        taken = taken[count..];
        count += Source.Read(buffer[count..]);

        BytesRead += count;
        foreach (var last in buffer[Math.Max(0, count - sizeof(uint))..count])
        {
            Tail = (Tail >> 8) | ((uint)last << 24);
        }

        return count;
    }
}
