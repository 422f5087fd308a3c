using System.IO.Compression;
using System.Text;

namespace Lolipop.Logs.Tests;

/// <summary>Makes the files that the tests read.</summary>
internal static class Bytes
{
    public static MemoryStream Of(string text) => new(Encoding.UTF8.GetBytes(text));

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }
}
