using System.Runtime.InteropServices;
using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>Streams the rows of a CSV, JSON Lines, DSJSON or Parquet file, as people really save them.</summary>
internal abstract class TableReader : IDisposable
{
    public const int MaxColumns = 10_000;
    public const long MaxUnpackedBytes = 8L << 30;

    private const int PreviewLength = 1 << 18;

    private readonly Dictionary<string, List<int>> _byKey = [];
    private int _indexed;

    /// <summary>The names of the columns. The list grows as JSON brings new ones. A column with no name has "".</summary>
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>How many of the first columns the file has itself. Any others are the members of objects in its cells.</summary>
    public virtual int WrittenColumns => Columns.Count;

    /// <summary>Reads numbers as this file writes them.</summary>
    public abstract NumberReader Numbers { get; }

    /// <summary>How many rows the format itself marks as not to be learned from.</summary>
    public long SkippedRows { get; protected set; }

    /// <summary>Whether the format has lists of its own, so that a text is never one.</summary>
    public virtual bool HasLists => false;

    /// <summary>Whether each row is a whole episode, which needs no id.</summary>
    public virtual bool RowsAreEpisodes => false;

    /// <summary>Recognises a file's format from its content. The stream is left open.</summary>
    public static TableReader Open(Stream stream, TableOptions options)
    {
        if (stream.CanSeek && ParquetTable.Recognises(stream))
        {
            return new ParquetTable(stream).ReadAhead();
        }

        var text = TextFile.Open(stream, options.Encoding);
        var preview = text.Preview(PreviewLength);
        return preview.AsSpan().TrimStart() switch
        {
            [] => throw Invalid("The file is empty."),
            ['{', ..] when DecisionLogReader.Recognises(preview) => new DecisionLogReader(text, options, preview).ReadAhead(),
            ['{', ..] => new JsonLinesReader(text, options).ReadAhead(),
            ['[', .. var rest] when rest.TrimStart() is ['{' or ']', ..] =>
                throw Invalid("The file is one JSON array. Write it as JSON Lines, one object a line, as jq -c '.[]' does."),
            ['`' or '/' or '#', ..] when preview.Split('\n', 3) is [_, ['{', ..], ..] =>
                throw Invalid("Line 1 isn't a JSON object, as line 2 is. Remove the comment or code fence from the file."),
            _ => new CsvReader(text, CsvLayout.Recognise(preview, options)),
        };
    }

    public static InvalidInputException Invalid(string detail) => new("invalid_log", detail);

    /// <summary>
    /// The position of a column, or -1. It is found as a person would find it, so <c>Is Male</c> is <c>is_male</c>,
    /// but the exact name wins.
    /// </summary>
    public int Find(string name) => Matches(name) switch
    {
        [] => -1,
        [var only] => only,
        [var first, var second, ..] =>
            throw Invalid($"Columns {first + 1} and {second + 1} are both named {Wording.Quote(name)}. Rename or remove one."),
    };

    /// <summary>Whether several columns have a name, so that <see cref="Find"/> would refuse it.</summary>
    public bool IsUnclear(string name) => Matches(name).Count > 1;

    /// <summary>Says that a column is missing, and which there are.</summary>
    public string NoColumn(string name)
    {
        const int Shown = 30;
        var columns = string.Join(", ", Columns.Where(column => column.Length > 0).Take(Shown).Select(Wording.Quote));
        return $"There is no column {Wording.Quote(name)}. The columns are "
            + $"{columns}{(Columns.Count > Shown ? " and more" : "")}.";
    }

    /// <summary>The rows in order, without the empty ones. They can be read once.</summary>
    public abstract IEnumerable<TableRow> ReadRows();

    public abstract void Dispose();

    private List<int> Matches(string name)
    {
        for (; _indexed < Columns.Count; _indexed++)
        {
            (CollectionsMarshal.GetValueRefOrAddDefault(_byKey, CellText.Key(Columns[_indexed]), out _) ??= []).Add(_indexed);
        }

        var alike = _byKey.GetValueOrDefault(CellText.Key(name), []).FindAll(column => Columns[column].Length > 0);
        return alike.FindAll(column => Columns[column] == name) is [_, ..] exact ? exact : alike;
    }
}
