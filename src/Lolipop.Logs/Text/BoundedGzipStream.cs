using System.IO.Compression;

namespace Lolipop.Logs.Text;

/// <summary>Unpacks gzip, and refuses a file that is damaged, cut short or expands far more than real data does.</summary>
internal sealed class BoundedGzipStream(ResumedStream packed)
    : ForwardStream(new GZipStream(packed, CompressionMode.Decompress), ownsSource: true)
{
    private const long FreeBytes = 64 << 20;
    private const int MaxExpansion = 200;

    private long _unpacked;

    public override int Read(Span<byte> buffer)
    {
        int count;
        try
        {
            count = Source.Read(buffer);
        }
        catch (InvalidDataException)
        {
            throw TextFile.Unreadable("The gzip file is damaged. Compress or copy it again.");
        }

        _unpacked += count;
        if (_unpacked > FreeBytes && _unpacked > MaxExpansion * packed.BytesRead)
        {
            throw TextFile.Unreadable($"The gzip file expands to over {MaxExpansion} times its size. Unpack it first.");
        }

        // GZipStream ends quietly where its input does. A whole file ends with the unpacked size of its last member.
        if (count == 0 && !buffer.IsEmpty && packed.Tail > _unpacked)
        {
            throw TextFile.Unreadable("The gzip file is cut short. Compress or copy it again.");
        }

        return count;
    }
}
