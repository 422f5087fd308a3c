using System.Text;
using Lolipop.Core.Input;

namespace Lolipop.Logs.Text;

/// <summary>
/// Text that knows which line it is on, whatever its line endings, and stops at the first byte it can't decode.
/// </summary>
internal sealed class DecodedText : IDisposable
{
    /// <summary>The most characters in a line, or in a row that spans lines.</summary>
    public const int MaxLineLength = 1 << 20;

    /// <summary>Stands for bytes that can't be decoded. Unicode reserves it for such private use.</summary>
    private const char Undecodable = '\uFFFF';

    private readonly StreamReader _reader;
    private char[] _buffer = new char[1 << 13];
    private int _start;
    private int _end;

    public DecodedText(Stream bytes, Encoding encoding)
    {
        var marking = (Encoding)encoding.Clone();
        marking.DecoderFallback = new DecoderReplacementFallback(Undecodable.ToString());
        _reader = new StreamReader(bytes, marking, detectEncodingFromByteOrderMarks: false, 1 << 13);
    }

    /// <summary>The number of the line read last, counting from 1.</summary>
    public long Line { get; private set; }

    /// <summary>The characters that ended the line read last.</summary>
    public string LineEnd { get; private set; } = "";

    private ReadOnlySpan<char> Unread => _buffer.AsSpan(_start, _end - _start);

    /// <summary>Returns up to <paramref name="length"/> of the next characters, and leaves them to be read.</summary>
    public string Preview(int length)
    {
        while (Unread.Length < length && Fill())
        {
        }

        return Checked(Unread[..Math.Min(length, Unread.Length)]);
    }

    /// <summary>Returns the next line without its ending, or null when there is none.</summary>
    public string? ReadLine()
    {
        // One character past the ending must be in view, to tell CR from CRLF.
        int length;
        while (((length = Unread.IndexOfAny('\r', '\n')) < 0 || length == Unread.Length - 1)
            && Unread.Length <= MaxLineLength && Fill())
        {
        }

        if (Unread.IsEmpty)
        {
            return null;
        }

        length = length < 0 ? Unread.Length : length;
        if (length >= MaxLineLength)
        {
            throw TextFile.Unreadable($"Line {Line + 1} has over a million characters. Put each row on a line of its own.");
        }

        var line = Checked(Unread[..length]);
        LineEnd = Unread[length..] switch { ['\r', '\n', ..] => "\r\n", ['\r', ..] => "\r", [] => "", _ => "\n" };
        _start += length + LineEnd.Length;
        Line++;

        // Files that were joined end to end carry their byte-order marks along.
        return line.TrimStart('\uFEFF');
    }

    public void Dispose() => _reader.Dispose();

    private bool Fill()
    {
        var target = Unread.Length > _buffer.Length / 2 ? new char[_buffer.Length * 2] : _buffer;
        Unread.CopyTo(target);
        _buffer = target;
        _end -= _start;
        _start = 0;
        var count = _reader.ReadBlock(_buffer.AsSpan(_end));
        _end += count;
        return count > 0;
    }

    private string Checked(ReadOnlySpan<char> text)
    {
        var bad = text.IndexOf(Undecodable);
        if (bad < 0)
        {
            return text.ToString();
        }

        var lines = text[..bad].ToString().ReplaceLineEndings("\n").Split('\n');
        var before = Wording.Quote(string.Concat(lines[^1].TakeLast(40)));
        throw TextFile.Unreadable(
            $"Line {Line + lines.Length} isn't valid {_reader.CurrentEncoding.WebName} after {before}, so the file may use "
            + "another code page. Save it as UTF-8, or give the encoding option, such as windows-1252 or shift_jis.");
    }
}
