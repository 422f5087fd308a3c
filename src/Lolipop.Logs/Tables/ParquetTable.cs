using System.IO.MemoryMappedFiles;
using System.Runtime.InteropServices;
using Lolipop.Core.Input;
using Lolipop.Logs.Text;
using ParquetSharp;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Reads a Parquet file as JSON Lines with the same values would be read, with a page of each column in memory. A row's line is
/// its number.
/// </summary>
internal sealed class ParquetTable(Stream stream) : RecordReader(new TableOptions())
{
    private const long FreeBytes = 64 << 20;

    /// <summary>Columns of a few repeated values pack far tighter than text does.</summary>
    private const int MaxExpansion = 2000;

    private long _unpacked;

    /// <summary>Whether a stream that can seek begins as a Parquet file does. Its position is left as it was.</summary>
    public static bool Recognises(Stream stream)
    {
        Span<byte> start = stackalloc byte[4];
        var count = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.Position -= count;
        return start.SequenceEqual("PAR1"u8);
    }

    protected override IEnumerable<TableRow> ReadRecords()
    {
        using var rows = ReadFile().GetEnumerator();
        while (Advance(rows))
        {
            yield return rows.Current;
        }
    }

    private static bool Advance(IEnumerator<TableRow> rows)
    {
        try
        {
            return rows.MoveNext();
        }
        catch (Exception error) when (error is ParquetException or InvalidDataException or ArgumentException or OverflowException)
        {
            throw TextFile.Unreadable("The Parquet file is damaged, cut short or encrypted. Export it again.");
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw TextFile.Unreadable(
                $"Parquet is read by ParquetSharp, whose native library won't load on {RuntimeInformation.RuntimeIdentifier}. It "
                + "needs an x64 or Arm64 processor. On Linux it needs glibc, which Alpine lacks, and libstdc++6. On Windows it "
                + "needs the Visual C++ Redistributable. Install what is missing, or export the file as CSV.");
        }
    }

    private IEnumerable<TableRow> ReadFile()
    {
        // Native code reads a mapping, since an object that outlived a failure would call back into a stream that was gone.
        using var copy = stream is FileStream ? null : ScratchFile.CopyOf(stream);
        using var mapping = MemoryMappedFile.CreateFromFile(
            copy ?? (FileStream)stream, mapName: null, capacity: 0, MemoryMappedFileAccess.Read, HandleInheritability.None, true);
        using var view = mapping.CreateViewAccessor(offset: 0, size: 0, MemoryMappedFileAccess.Read);
        using var bytes = new ParquetSharp.IO.Buffer(view.SafeMemoryMappedViewHandle.DangerousGetHandle(), stream.Length);
        using var source = new ParquetSharp.IO.BufferReader(bytes);
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        using var file = new ParquetFileReader(source, properties);
        if (file.FileMetaData.NumColumns > MaxColumns)
        {
            throw Invalid($"The file has {file.FileMetaData.NumColumns} columns, and the limit is {MaxColumns}.");
        }

        var line = 0L;
        for (var index = 0; index < file.FileMetaData.NumRowGroups && file.FileMetaData.NumColumns > 0; index++)
        {
            using var group = file.RowGroup(index);
            var columns = new List<ParquetColumn>();
            try
            {
                columns.AddRange(Enumerable.Range(0, file.FileMetaData.NumColumns)
                    .Select(at => new ParquetColumn(group.Column(at))));
                for (var row = group.MetaData.NumRows; row > 0; row--)
                {
                    SetRow(columns);
                    yield return TakeRow(++line);
                }
            }
            finally
            {
                columns.ForEach(column => column.Dispose());
            }
        }
    }

    private void SetRow(List<ParquetColumn> columns)
    {
        var room = DecodedText.MaxLineLength;
        for (var at = 0; at < columns.Count; at++)
        {
            var column = columns[at];
            var items = column.ReadRow(ref room);
            if (column.IsMapKey && at + 1 < columns.Count)
            {
                foreach (var (key, value) in items.Zip(columns[++at].ReadRow(ref room)).Where(entry => entry.First.Length > 0))
                {
                    Set($"{column.Name}.{key}", value);
                }
            }
            else if (!column.Name.StartsWith("__index_level_", StringComparison.Ordinal))
            {
                Set(column.Name, column.IsRepeated && items is not [""] ? FlatValue.ListText(items) : items[0]);
                foreach (var (name, value) in ObjectCell.Members(column.Name, column.IsRepeated ? null : items[0]))
                {
                    Set(name, value);
                }
            }
        }

        _unpacked += DecodedText.MaxLineLength - room;
        if (_unpacked > FreeBytes && _unpacked > MaxExpansion * stream.Length)
        {
            throw TextFile.Unreadable($"The Parquet file expands to over {MaxExpansion} times its size. Export it as CSV.");
        }
    }
}
