using System.Text;

namespace Lolipop.Testing;

/// <summary>Looks at, and harms, the bytes in a data folder.</summary>
public static class RawFiles
{
    /// <summary>Whether the database or its log holds a text.</summary>
    public static bool Hold(string folder, string text) => ((string[])["lolipop.db", "lolipop.db-wal"])
        .Select(name => Path.Combine(folder, name)).Where(File.Exists).Any(path =>
        {
            using var file = File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            return BinaryData.FromStream(file).ToMemory().Span.IndexOf(Encoding.UTF8.GetBytes(text)) >= 0;
        });

    /// <summary>Changes one bit of each copy of some bytes in a file.</summary>
    public static void FlipBitIn(string file, ReadOnlySpan<byte> pattern)
    {
        var bytes = File.ReadAllBytes(file);
        for (var at = IndexOf(bytes, pattern); at >= 0; at = bytes.AsSpan().IndexOf(pattern))
        {
            bytes[at + pattern.Length - 1] ^= 0x80;
        }

        File.WriteAllBytes(file, bytes);
    }

    /// <summary>Zeroes the SQLite page that holds some bytes.</summary>
    public static void ZeroPageOf(string file, ReadOnlySpan<byte> pattern)
    {
        const int PageBytes = 4096;
        var bytes = File.ReadAllBytes(file);
        bytes.AsSpan(IndexOf(bytes, pattern) / PageBytes * PageBytes, PageBytes).Clear();
        File.WriteAllBytes(file, bytes);
    }

    private static int IndexOf(byte[] bytes, ReadOnlySpan<byte> pattern) => bytes.AsSpan().IndexOf(pattern) is >= 0 and var at
        ? at
        : throw new InvalidOperationException("The file doesn't hold those bytes.");
}
