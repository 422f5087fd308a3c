using Lolipop.Logs.Text;
using ParquetSharp;
using ParquetSharp.Schema;

namespace Lolipop.Logs.Tables;

/// <summary>One column of a Parquet row group, read row by row, under the name that JSON would give it.</summary>
internal sealed class ParquetColumn : IDisposable
{
    /// <summary>What the pages of all the files being read may take. Pages are usually of a megabyte.</summary>
    private const long MostPageBytes = 1L << 30;
    private const int RowsBetweenChecks = 64;

    private readonly ColumnReader _reader;
    private readonly IEnumerator<(string Text, bool StartsRow)> _values;
    private readonly List<string> _row = [];
    private bool? _hasValue;
    private long _rows;

    public ParquetColumn(ColumnReader reader)
    {
        _reader = reader;
        var path = new List<Node>();
        for (var node = reader.ColumnDescriptor.SchemaNode; node.Parent is { } parent; node = parent)
        {
            path.Insert(0, node);
        }

        IsRepeated = reader.ColumnDescriptor.MaxRepetitionLevel > 0;
        IsMapKey = path is [.., var map, GroupNode entry, var leaf] && IsPlainMap(map) && entry.Fields[0].Name == leaf.Name;
        Name = string.Join('.', path.Where((node, at) => !IsScaffolding(path, at)).Select(node => node.Name));
        _values = ParquetValues.Of(reader).GetEnumerator();
    }

    public string Name { get; }

    public bool IsRepeated { get; }

    /// <summary>Whether it holds a map's keys, whose values are the next column.</summary>
    public bool IsMapKey { get; }

    /// <summary>The next row's values, of which there is at least one. A null is empty. The list is used again.</summary>
    /// <param name="room">How many more characters the row may have.</param>
    public List<string> ReadRow(ref int room)
    {
        if (_rows++ % RowsBetweenChecks == 0 && MemoryPool.GetDefaultMemoryPool().BytesAllocated > MostPageBytes)
        {
            throw TextFile.Unreadable("The Parquet file's pages need over 1 GiB of memory. Write it with smaller pages.");
        }

        _hasValue ??= _values.MoveNext();
        _row.Clear();
        while (_hasValue == true && (_row.Count == 0 || !_values.Current.StartsRow))
        {
            _row.Add(_values.Current.Text);
            room -= _row[^1].Length + 1;
            if (room < 0)
            {
                throw TextFile.Unreadable("The Parquet file has a row of over a million characters. Leave out long columns.");
            }

            _hasValue = _values.MoveNext();
        }

        return _row.Count > 0 ? _row : throw new InvalidDataException("A column is shorter than its row group.");
    }

    public void Dispose()
    {
        _values.Dispose();
        _reader.Dispose();
    }

    private static bool IsPlainMap(Node node) =>
        node.LogicalType.Type == LogicalTypeEnum.Map
        && node is GroupNode { Fields: [GroupNode { Fields: [PrimitiveNode, PrimitiveNode] }] };

    /// <summary>Whether a node is one of the levels that Parquet puts between a list or a map and its items.</summary>
    private static bool IsScaffolding(List<Node> path, int at) =>
        (at >= 1 && path[at - 1].LogicalType.Type is LogicalTypeEnum.List or LogicalTypeEnum.Map)
        || (at >= 2 && IsPlainMap(path[at - 2]))
        || (at >= 2 && path[at - 2].LogicalType.Type == LogicalTypeEnum.List && path[at - 1] is GroupNode { Fields.Length: 1 });
}
