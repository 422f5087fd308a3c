using System.Text;
using System.Text.Json;
using Lolipop.Core.Input;

namespace Lolipop.Logs.Text;

/// <summary>The one way that users' files become text: gzip, byte-order marks, UTF-16 and named code pages.</summary>
internal static class TextFile
{
    /// <summary>The most characters in a file that is read whole, such as a spec or a world.</summary>
    public const int MaxDocumentLength = 128 << 20;

    private const int MarkLength = 4;

    /// <summary>Decodes a stream as it is read. The stream is left open.</summary>
    /// <param name="stream">The file's bytes, plain or gzipped. It needn't be seekable.</param>
    /// <param name="encoding">The encoding to assume when the file marks none. The default is UTF-8.</param>
    public static DecodedText Open(Stream stream, string? encoding = null)
    {
        var assumed = encoding is null ? Encoding.UTF8 : Named(encoding);
        var (bytes, start) = Peek(stream, owned: false);
        if (start is [0x1F, 0x8B, ..])
        {
            (bytes, start) = Peek(new BoundedGzipStream(bytes), owned: true);
        }

        return new DecodedText(bytes, Marked(start) ?? assumed);
    }

    /// <summary>Opens a file for <see cref="Open"/>, and says plainly when it can't.</summary>
    public static FileStream OpenBytes(string path)
    {
        try
        {
            return File.OpenRead(path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            var cause = Directory.Exists(path) ? "it is a folder" : File.Exists(path) ? error.Message : "there is no such file";
            throw Unreadable($"Can't read '{path}': {cause}.");
        }
    }

    /// <summary>Reads a JSON file, allowing the comments and trailing commas that people type.</summary>
    public static JsonDocument ReadJson(string path, string? encoding = null)
    {
        using var bytes = OpenBytes(path);
        return ReadJson(bytes, path, encoding);
    }

    /// <inheritdoc cref="ReadJson(string, string?)"/>
    public static JsonDocument ReadJson(Stream stream, string name, string? encoding = null)
    {
        using var text = Open(stream, encoding);
        var json = text.Preview(MaxDocumentLength + 1);
        if (json.Length > MaxDocumentLength || string.IsNullOrWhiteSpace(json))
        {
            throw Unreadable($"'{name}' is {(json.Length > MaxDocumentLength ? "over 128 MiB of text" : "empty")}.");
        }

        try
        {
            return JsonDocument.Parse(json, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        }
        catch (JsonException error)
        {
            throw Unreadable($"'{name}' isn't valid JSON at line {error.LineNumber + 1}: {Reason(error)}");
        }
    }

    /// <summary>What the JSON parser objects to, without its own count of lines, which starts at 0.</summary>
    public static string Reason(JsonException error) => error.Message.Split(" LineNumber:")[0];

    public static InvalidInputException Unreadable(string detail) => new("unreadable_file", detail);

    private static Encoding? Marked(ReadOnlySpan<byte> start) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        [0xFF, 0xFE, 0, 0] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
        [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, 0, not 0] => Encoding.BigEndianUnicode,
        [0x50, 0x4B, 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] =>
            throw Unreadable("The file is a workbook or a zip archive, not text. Save the sheet as CSV, or unpack the archive."),
        [0x50, 0x41, 0x52, 0x31] =>
            throw Unreadable("The file is Parquet, which is read only as a table, and not through gzip or a pipe."),
        _ => null,
    };

    private static Encoding Named(string name)
    {
        var pages = CodePagesEncodingProvider.Instance;
        try
        {
            var number = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
            return ushort.TryParse(number, null, out var page) && page > 0
                ? pages.GetEncoding(page) ?? Encoding.GetEncoding(page)
                : pages.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw Unreadable($"encoding '{name}' isn't known. Use a name such as windows-1252, shift_jis, gbk or cp949.");
        }
    }

    private static (ResumedStream Whole, byte[] Start) Peek(Stream stream, bool owned)
    {
        var start = new byte[MarkLength];
        start = start[..stream.ReadAtLeast(start, MarkLength, throwOnEndOfStream: false)];
        return (new ResumedStream(start, stream, owned), start);
    }
}
