using Lolipop.Core.Input;
using Lolipop.Logs.Text;
using Parquet;
using Parquet.Schema;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Reads a Parquet file as JSON Lines with the same values would be read. A row's line is its number. Each column of a row
/// group is put on disk as text before the next is unpacked, so memory holds one column at a time.
/// </summary>
internal sealed class ParquetTable(Stream stream) : RecordReader(new TableOptions())
{
    private const int BlockCells = 1 << 17;
    private const long MostValues = 20_000_000;
    private const long MostColumnBytes = 512 << 20;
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
        var reader = Guard(() => ParquetReader.CreateAsync(stream, leaveStreamOpen: true).GetAwaiter().GetResult());
        var columns = Guard(() => ParquetColumn.Of(reader.Schema));
        using var scratch = ScratchFile.Create();
        var line = 0L;
        for (var index = 0; index < reader.RowGroupCount && columns.Count > 0; index++)
        {
            using var group = Guard(() => reader.OpenRowGroupReader(index));
            var blockRows = Math.Max(1, BlockCells / columns.Count);
            scratch.SetLength(0);
            var offsets = columns.ConvertAll(column => Guard(() => Unpack(group, column.Field, scratch, blockRows)));
            for (var block = 0; block < offsets[0].Count; block++)
            {
                var rows = (int)Math.Min(blockRows, group.RowCount - ((long)block * blockRows));
                var cells = offsets.ConvertAll(column => ReadBlock(scratch, column[block], rows));
                for (var row = 0; row < rows; row++)
                {
                    SetRow(columns, cells, row);
                    yield return TakeRow(++line);
                }
            }
        }
    }

    /// <summary>The library refuses a damaged file with exceptions of many types.</summary>
    private static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not InvalidInputException)
        {
            throw TextFile.Unreadable(
                $"The Parquet file is damaged, cut short or of a kind that can't be read ({Wording.Shorten(error.Message)}). "
                + "Export it again, or as CSV.");
        }
    }

    private static string[] ReadBlock(FileStream scratch, long offset, int rows)
    {
        scratch.Position = offset;
        var reader = new BinaryReader(scratch);
        return [.. Enumerable.Range(0, rows).Select(_ => reader.ReadString())];
    }

    private void SetRow(List<ParquetColumn> columns, List<string[]> cells, int row)
    {
        for (var at = 0; at < columns.Count; at++)
        {
            if (!columns[at].IsMapKey)
            {
                Set(columns[at].Name, cells[at][row]);
                continue;
            }

            var name = columns[at].Name;
            var keys = ListCell.Parse(cells[at][row]) ?? [];
            foreach (var (key, value) in keys.Zip(ListCell.Parse(cells[++at][row]) ?? []))
            {
                Set($"{name}.{key}", value);
            }
        }
    }

    /// <summary>Writes a column's cells, and returns where each block of rows begins.</summary>
    private List<long> Unpack(ParquetRowGroupReader group, DataField field, FileStream scratch, int blockRows)
    {
        if (group.GetMetadata(field)?.MetaData is { NumValues: > MostValues } or { TotalUncompressedSize: > MostColumnBytes })
        {
            throw TextFile.Unreadable(
                $"A row group of the Parquet file has over {MostValues} values or {MostColumnBytes >> 20} MiB in one column. "
                + "Write it with smaller row groups, such as a million rows.");
        }

        var offsets = new List<long>();
        var writer = new BinaryWriter(scratch);
        var rows = 0;
        ParquetCells.Read(group, field, cell =>
        {
            if (rows++ % blockRows == 0)
            {
                offsets.Add(scratch.Position);
            }

            CheckSize(cell);
            writer.Write(cell);
        });
        return rows == group.RowCount ? offsets : throw new InvalidDataException("its columns differ in length");
    }

    private void CheckSize(string cell)
    {
        _unpacked += cell.Length + 1;
        if (cell.Length > DecodedText.MaxLineLength)
        {
            throw TextFile.Unreadable("The Parquet file has a cell of over a million characters. Leave that column out.");
        }

        if (_unpacked > FreeBytes && (_unpacked > MaxExpansion * stream.Length || _unpacked > MaxUnpackedBytes))
        {
            throw TextFile.Unreadable(
                $"The Parquet file expands to over {MaxExpansion} times its size, or over {MaxUnpackedBytes >> 30} GiB. "
                + "Split it, or export it as CSV.");
        }
    }
}

/// <summary>A Parquet column under the name that JSON would give it. A map's keys are followed by its values.</summary>
internal sealed record ParquetColumn(string Name, DataField Field, bool IsMapKey = false)
{
    public static List<ParquetColumn> Of(ParquetSchema schema) =>
        [.. schema.Fields.Where(field => !field.Name.StartsWith("__index_level_", StringComparison.Ordinal))
            .SelectMany(field => Of(field.Name, field))];

    private static IEnumerable<ParquetColumn> Of(string name, Field field) => field switch
    {
        DataField data => [new(name, data)],
        StructField group => group.Fields.SelectMany(member => Of($"{name}.{member.Name}", member)),
        ListField list => Of(name, list.Item),
        MapField { Key: DataField key, Value: DataField value } => [new(name, key, IsMapKey: true), new(name, value)],
        MapField map => Of($"{name}.key", map.Key).Concat(Of($"{name}.value", map.Value)),
        _ => [],
    };
}
