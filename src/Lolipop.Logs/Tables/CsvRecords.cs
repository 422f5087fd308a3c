using System.Text;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Splits text into records of cells. A quote opens a quoted cell only at the cell's start, as in spreadsheets, so
/// the inch mark in <c>5" nail</c> doesn't swallow the rows after it, as it does in parsers that count quotes.
/// </summary>
internal sealed class CsvRecords(DecodedText text, char separator)
{
    public static readonly string TooWide = $"it has over {TableReader.MaxColumns} cells. Remove the columns that aren't needed.";

    private readonly List<string?> _cells = [];
    private readonly StringBuilder _quoted = new();
    private string _line = "";
    private int _position;

    /// <summary>The records that have anything in them.</summary>
    public IEnumerable<TableRow> Read()
    {
        while (text.ReadLine() is { } first)
        {
            _line = first;
            _position = 0;
            var record = ReadRecord();
            if (record.Fault is not null || record.Cells.Any(cell => cell is not null))
            {
                yield return record;
            }
        }
    }

    private TableRow ReadRecord()
    {
        var start = text.Line;
        var length = 0;
        _cells.Clear();
        while (_position <= _line.Length)
        {
            var cell = UpToSeparator();
            if (cell.TrimStart() is not ['"', .. var afterQuote])
            {
                _cells.Add(CellText.FromBare(cell));
            }
            else
            {
                _position += cell.Length - afterQuote.Length;
                if (!ReadQuoted(DecodedText.MaxLineLength - length) || !(cell = UpToSeparator()).IsWhiteSpace())
                {
                    return TableRow.Faulty(
                        start, $"the quotes in cell {_cells.Count + 1} don't pair up. Write a quote inside quotes as two.");
                }

                length += _quoted.Length;
                _cells.Add(CellText.FromQuoted(_quoted.ToString()));
            }

            _position += cell.Length + 1;
            if (_cells.Count > TableReader.MaxColumns)
            {
                return TableRow.Faulty(start, TooWide);
            }
        }

        return new TableRow(start, [.. _cells]);
    }

    private ReadOnlySpan<char> UpToSeparator()
    {
        var end = _line.IndexOf(separator, _position);
        return _line.AsSpan(_position, (end < 0 ? _line.Length : end) - _position);
    }

    /// <summary>Reads through the closing quote, which may be on a later line, or returns false when there is none.</summary>
    private bool ReadQuoted(int maxLength)
    {
        _quoted.Clear();
        while (_quoted.Length < maxLength)
        {
            var quote = _line.IndexOf('"', _position);
            if (quote < 0)
            {
                _quoted.Append(_line.AsSpan(_position)).Append(text.LineEnd);
                if (text.ReadLine() is not { } next)
                {
                    return false;
                }

                _line = next;
                _position = 0;
                continue;
            }

            _quoted.Append(_line.AsSpan(_position, quote - _position));
            _position = quote + 1;
            if (_line.AsSpan(_position) is not ['"', ..])
            {
                return true;
            }

            _quoted.Append(_line[_position++]);
        }

        return false;
    }
}
