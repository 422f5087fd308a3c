using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Logs.Importing;

/// <summary>Checks that the rows of one episode belong together, and puts them in order.</summary>
/// <param name="problem">The learner's structure.</param>
/// <param name="order">Says how the whole file orders its rows.</param>
/// <param name="faults">Receives what is wrong.</param>
internal sealed class EpisodeAssembler(Problem problem, OrderReader order, Faults faults)
{
    private readonly Dictionary<LogRow, long> _lines = [];
    private long _surplus;
    private bool _faulty;

    /// <summary>How many episodes had steps at one time, which the file's order then settled.</summary>
    public long Ties { get; private set; }

    /// <summary>Adds a row of the current episode. A row that is merely repeated counts once.</summary>
    public void Add(LogRow row)
    {
        var content = row with { Line = 0 };
        if (_lines.TryGetValue(content, out var line))
        {
            _lines[content] = Math.Min(line, row.Line);
        }
        else if (_lines.Count <= problem.Horizon)
        {
            _lines.Add(content, row.Line);
        }
        else
        {
            _surplus++;
        }
    }

    /// <summary>Ends the current episode, and returns its rows in order, or null when it has a fault.</summary>
    public LogRow[]? Finish(string id)
    {
        var rows = new LogRow[_lines.Count];
        var count = 0;
        foreach (var (row, line) in _lines)
        {
            var isFirst = double.IsNaN(row.Order) && !order.ByTime;
            rows[count++] = row with { Line = line, Order = isFirst ? order.FirstNumber : row.Order };
        }

        Array.Sort(rows, (first, second) => (first.Order, first.Line).CompareTo((second.Order, second.Line)));
        CheckOrder(id, rows);
        for (var step = 0; step < rows.Length && !_faulty; step++)
        {
            rows[step] = WithState(id, rows, step);
        }

        var total = rows.Sum(row => row.Step.Reward);
        var isWhole = rows[^1].Next < 0 || rows.Length == problem.Horizon;
        if (!_faulty && isWhole && !double.IsNaN(total) && !problem.Returns.Contains(total))
        {
            var range = $"returnRange {problem.Returns}";
            Refuse(rows[^1], id, $"returns {Wording.Number(total)}, which is outside {range}. Correct it, or widen the range.");
        }

        var finished = _faulty ? null : rows;
        _lines.Clear();
        _surplus = 0;
        _faulty = false;
        return finished;
    }

    private void CheckOrder(string id, LogRow[] rows)
    {
        const string IfTimes = "If the column holds times, name it with the time option in place of the step option.";
        var repeated = Enumerable.Range(1, rows.Length - 1).FirstOrDefault(step => rows[step].Order == rows[step - 1].Order);
        if (rows.Length > 1 && _lines.Keys.Any(row => double.IsNaN(row.Order)) && (order.ByTime || repeated > 0))
        {
            Refuse(rows[1], id, $"has another row on line {rows[0].Line} too. Number its steps in a step column, or name a "
                + "column of times with the step option, or correct the id.");
        }
        else if (order.ByTime)
        {
            Ties += repeated > 0 ? 1 : 0;
        }
        else if (Array.FindIndex(rows, row => row.Order < 0 || row.Order > problem.Horizon) is var stray and >= 0)
        {
            _faulty = true;
            faults.Add(rows[stray].Line, $"step is {Wording.Number(rows[stray].Order)}, but the horizon is {problem.Horizon}. "
                + $"Number each episode's steps from 0 or 1. {IfTimes}");
        }
        else if (repeated > 0)
        {
            Refuse(rows[repeated], id,
                $"has step {rows[repeated].Order} on line {rows[repeated - 1].Line} too. Remove one, or correct the id.");
        }
        else if (rows[^1].Order - order.FirstNumber >= rows.Length && _surplus == 0)
        {
            var gap = Enumerable.Range(order.FirstNumber, rows.Length)
                .First(number => rows[number - order.FirstNumber].Order != number);
            Refuse(rows[^1], id,
                $"lacks step {gap}. This file counts steps from {order.FirstNumber}, and an episode needs them all. {IfTimes}");
        }

        if (!_faulty && rows.Length > problem.Horizon)
        {
            Refuse(rows[^1], id, $"has {rows.Length + _surplus} steps, but the horizon is {problem.Horizon}.");
        }
    }

    private LogRow WithState(string id, LogRow[] rows, int step)
    {
        var row = rows[step];
        var led = step > 0 && rows[step - 1].Next >= 0 ? rows[step - 1].Next : (int?)null;
        var implied = step == 0 || problem.States.Count == 1 ? problem.DefaultStart : led;
        if ((row.Step.State >= 0 ? row.Step.State : implied) is not { } state)
        {
            Refuse(row, id, "has no state here. Give it in a state column, or name that column with the state option.");
            return row;
        }

        if (led is { } expected && expected != state)
        {
            Refuse(row, id, $"is in state {StateName(state)}, but line {rows[step - 1].Line} has {StateName(expected)} as "
                + "next. Correct one, or add the missing step.");
        }
        else if (!problem.Declared.Contains(state, row.Step.Action))
        {
            Refuse(row, id, $"takes {ActionName(row)} in state {StateName(state)}, which allowedActions forbids.");
        }

        return row with { Step = row.Step with { State = state } };
    }

    private string StateName(int state) => Wording.Quote(problem.States[state]);

    private string ActionName(LogRow row) => Wording.Quote(problem.Actions[row.Step.Action]);

    private void Refuse(LogRow row, string id, string complaint)
    {
        _faulty = true;
        faults.Add(row.Line, $"{(id.Length == 0 ? "the episode" : $"episode {Wording.Quote(id)}")} {complaint}");
    }
}
