using System.Text.RegularExpressions;
using Lolipop.Core.Input;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>Reads what puts an episode's rows in order: step numbers, which may have no gaps, or times.</summary>
internal sealed partial class OrderReader(TableReader table, TimeReader times)
{
    /// <summary>No step has a number this large.</summary>
    private const double SmallestTime = 1e5;

    private (int Column, bool IsTime) _named = (-1, false);

    /// <summary>Whether the rows so far have times, and not step numbers.</summary>
    public bool ByTime { get; private set; }

    /// <summary>Whether the file counts steps from 0 or from 1.</summary>
    public int FirstNumber { get; private set; } = 1;

    /// <summary>What to say of a cell that <see cref="TryReadTime"/> refused, as the rest of a sentence.</summary>
    public static string Complaint(string cell) => TimeReader.IsAmbiguous(cell)
        ? $"is {Wording.Quote(cell)}, which may be day first or month first. Give the dates option: day-first or month-first."
        : $"is {Wording.Quote(cell)}, which is neither a number nor a time such as 2026-03-04T10:00:00Z.";

    /// <summary>Reads a time. Any number has a place in the order, but only some are an instant.</summary>
    public bool TryReadTime(string cell, out double order, out DateTimeOffset? instant)
    {
        var isNumber = table.Numbers.TryReadPlain(cell, out order);
        var time = !isNumber ? times.Read(cell)
            : order < SmallestTime ? TimeReader.FromSerial(order)
            : TimeReader.FromUnix(order) ?? times.Read(cell);
        instant = time?.Year > 1 ? time : null;
        if (!isNumber && time is { } read)
        {
            order = (read - DateTimeOffset.UnixEpoch).TotalSeconds;
        }

        return isNumber || time is not null;
    }

    /// <summary>A row's place in its episode, and its time if the step column gives one.</summary>
    /// <param name="row">The row.</param>
    /// <param name="columns">The log's columns.</param>
    /// <param name="timeOrder">The place that the time column gives it, or NaN.</param>
    public (double Order, DateTimeOffset? Time) Read(TableRow row, LogColumns columns, double timeOrder)
    {
        var column = columns[Role.Step];
        if (row.Stage is { } stage)
        {
            FirstNumber = 0;
            return (stage, null);
        }

        if (column < 0 || row[column] is not { } cell)
        {
            ByTime |= column < 0 && !double.IsNaN(timeOrder);
            return (column < 0 ? timeOrder : double.NaN, null);
        }

        if (!TryReadTime(cell, out var order, out var time))
        {
            var complaint = table.Numbers.IsAmbiguous(cell) ? table.Numbers.Complaint(cell) : Complaint(cell);
            throw new InvalidInputException($"{columns.NameOf(Role.Step)} {complaint}");
        }

        ByTime |= !double.IsInteger(order) || Math.Abs(order) >= SmallestTime || HasNameOfTime(column);
        FirstNumber = order == 0 ? 0 : FirstNumber;
        return (order, time);
    }

    [GeneratedRegex(
        "^(?:TS|.*(?:TIME|DATE|ELAPSED).*|.*(?:SECOND|MINUTE|HOUR|DAY|WEEK|MONTH|YEAR).*)$",
        RegexOptions.NonBacktracking)]
    private static partial Regex NameOfTime();

    private bool HasNameOfTime(int column)
    {
        if (_named.Column != column)
        {
            _named = (column, NameOfTime().IsMatch(CellText.Key(table.Columns[column])));
        }

        return _named.IsTime;
    }
}
