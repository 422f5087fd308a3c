using System.IO.Hashing;
using System.Runtime.InteropServices;
using Lolipop.Core.Randomness;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>
/// Sort keys for rows that have no id. Each line is an episode, later named after the file's content and its own rank, so the
/// same file gives the same ids however its rows are ordered or saved.
/// </summary>
internal sealed class RowKeys(TableReader table)
{
    /// <summary>Begins every key, and no id.</summary>
    private const char Mark = '/';

    private readonly List<ulong> _columns = [];
    private string _key = "";

    /// <summary>A hash of all the rows so far, in any order.</summary>
    public ulong Digest { get; private set; }

    public static bool IsOne(string key) => key[0] == Mark;

    public string Of(TableRow row)
    {
        var hash = Hash(row);
        Digest += hash;
        _key = row.Stage > 0 ? _key : $"{Mark}{hash:x16}{row.Line:x}";
        return _key;
    }

    private static ulong Hash(string text) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text.AsSpan()));

    /// <summary>Hashes all of a row, ignored columns too, but not its column order or how it spells numbers.</summary>
    private ulong Hash(TableRow row)
    {
        _columns.AddRange(table.Columns.Take(table.WrittenColumns).Skip(_columns.Count).Select(name => Hash(CellText.Key(name))));
        var hash = 0UL;
        for (var column = 0; column < _columns.Count; column++)
        {
            if (row[column] is { Length: > 0 } cell)
            {
                var isNumber = table.Numbers.TryReadPlain(cell, out var number);
                hash += Draw.Mix(_columns[column], isNumber ? BitConverter.DoubleToUInt64Bits(number) : Hash(cell));
            }
        }

        return Draw.Mix(hash, 0);
    }
}
