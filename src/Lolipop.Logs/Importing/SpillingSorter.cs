using Lolipop.Logs.Text;

namespace Lolipop.Logs.Importing;

/// <summary>
/// Groups more records by key than fit in memory: sorted runs go to temporary files, which are merged on reading.
/// </summary>
internal sealed class SpillingSorter(ScratchSpace scratch, int memoryBytes = SpillingSorter.DefaultMemoryBytes) : IDisposable
{
    public const int DefaultMemoryBytes = 24 << 20;

    private const int RecordOverhead = 80;
    private const int WriteBytes = 1 << 16;

    private readonly List<(string Key, byte[] Value)> _held = [];
    private readonly List<(FileStream File, int Count)> _runs = [];
    private long _heldBytes;

    /// <summary>Roughly how much has been added.</summary>
    public long Bytes { get; private set; }

    public void Add(string key, byte[] value)
    {
        var size = (key.Length * sizeof(char)) + value.Length + RecordOverhead;
        Bytes += size;
        _held.Add((key, value));
        if ((_heldBytes += size) > memoryBytes)
        {
            Spill();
        }
    }

    /// <summary>The records in ordinal order of their keys. They can be read again, but by one reader at a time.</summary>
    public IEnumerable<(string Key, byte[] Value)> Read()
    {
        SortHeld();
        var heads = new PriorityQueue<IEnumerator<(string Key, byte[] Value)>, string>(StringComparer.Ordinal);
        foreach (var run in _runs.Select(run => ReadRun(run.File, run.Count)).Append(_held))
        {
            Advance(run.GetEnumerator());
        }

        while (heads.TryDequeue(out var head, out _))
        {
            yield return head.Current;
            Advance(head);
        }

        void Advance(IEnumerator<(string Key, byte[] Value)> run)
        {
            if (run.MoveNext())
            {
                heads.Enqueue(run, run.Current.Key);
            }
        }
    }

    public void Dispose() => _runs.ForEach(run => run.File.Dispose());

    private static IEnumerable<(string Key, byte[] Value)> ReadRun(FileStream file, int count)
    {
        file.Position = 0;
        var reader = new BinaryReader(file);
        for (var index = 0; index < count; index++)
        {
            yield return (reader.ReadString(), reader.ReadBytes(reader.Read7BitEncodedInt()));
        }
    }

    private void SortHeld() => _held.Sort((left, right) => string.CompareOrdinal(left.Key, right.Key));

    private void Spill()
    {
        SortHeld();
        var file = ScratchFile.Create(scratch);
        _runs.Add((file, _held.Count));
        using var buffer = new MemoryStream();
        using var writer = new BinaryWriter(buffer);
        foreach (var (key, value) in _held)
        {
            writer.Write(key);
            writer.Write7BitEncodedInt(value.Length);
            writer.Write(value);
            if (buffer.Length >= WriteBytes)
            {
                Flush();
            }
        }

        Flush();
        _held.Clear();
        _heldBytes = 0;

        void Flush()
        {
            file.Append(buffer.GetBuffer().AsSpan(0, (int)buffer.Length));
            buffer.SetLength(0);
        }
    }
}
