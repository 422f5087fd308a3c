using Lolipop.Core.Serialization;
using Lolipop.Core.Specs;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Journals;

/// <summary>A journal as a bounded number of spans. The newest are short, and older ones are joined as it grows.</summary>
internal sealed class JournalOutline
{
    private const int SpanBytes = 1 << 17;
    private const int MostSpans = 512;
    private const int NeverJoined = 32;

    private readonly List<JournalSpan> _full = [];
    private JournalSpan _last = JournalSpan.EmptyAt(0);

    public JournalSpan[] Spans => [.. _full, _last];

    /// <summary>The spans that overlap any of the ranges, with neighbours joined so that one read takes them all.</summary>
    public List<JournalSpan> StretchesOver(TimeRange[] ranges)
    {
        var stretches = new List<JournalSpan>();
        foreach (var span in Spans.Where(span => Array.Exists(ranges, span.Overlaps)))
        {
            if (stretches is [.., var last] && last.End == span.Position)
            {
                stretches[^1] = last.Join(span);
            }
            else
            {
                stretches.Add(span);
            }
        }

        return stretches;
    }

    public void Read(BinaryReader reader)
    {
        _last = ReadSpan(reader);
        _full.AddRange(reader.ReadList(() => ReadSpan(reader)));
    }

    public void Write(BinaryWriter writer)
    {
        WriteSpan(writer, _last);
        writer.WriteList(_full, span => WriteSpan(writer, span));
    }

    /// <summary>Takes in a record of the entry that <see cref="Advance"/> will end.</summary>
    public void Add(Episode episode) => _last = _last.With(episode);

    public void Advance(long end, int bytes)
    {
        _last = _last with { End = end, Bytes = _last.Bytes + bytes };
        if (_last.Bytes < SpanBytes)
        {
            return;
        }

        _full.Add(_last);
        _last = JournalSpan.EmptyAt(end);
        if (_full.Count > MostSpans)
        {
            var smallest = Enumerable.Range(0, MostSpans - NeverJoined).MinBy(i => _full[i].Bytes + _full[i + 1].Bytes);
            _full[smallest] = _full[smallest].Join(_full[smallest + 1]);
            _full.RemoveAt(smallest + 1);
        }
    }

    public void ForgetBefore(long floor) => _full.RemoveAll(span => span.End <= floor);

    private static JournalSpan ReadSpan(BinaryReader reader) => new(
        reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadInt64(), reader.ReadByte());

    private static void WriteSpan(BinaryWriter writer, JournalSpan span)
    {
        foreach (var number in (ReadOnlySpan<long>)[span.Position, span.End, span.Bytes, span.Earliest, span.Latest])
        {
            writer.Write(number);
        }

        writer.Write((byte)span.Statuses);
    }
}
