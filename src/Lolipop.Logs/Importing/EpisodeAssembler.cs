using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Logs.Importing;

/// <summary>Checks that the rows of one episode belong together, and puts them in order.</summary>
/// <param name="problem">The learner's structure.</param>
/// <param name="firstNumber">Whether the file counts steps from 0 or from 1.</param>
/// <param name="faults">Receives what is wrong.</param>
internal sealed class EpisodeAssembler(Problem problem, int firstNumber, Faults faults)
{
    private readonly LogRow?[] _steps = new LogRow?[problem.Horizon + 1];
    private bool _faulty;

    /// <summary>Adds a row of the current episode. A row that is merely repeated counts once.</summary>
    public void Add(string id, LogRow row)
    {
        var step = row.Number < 0 ? 0 : row.Number - firstNumber;
        if (_steps[step] is not { } other)
        {
            _steps[step] = row;
        }
        else if (other with { Line = row.Line } != row)
        {
            var (which, fix) = row.Number < 0
                ? ("another row", "Number its steps in a step column")
                : ($"step {row.Number}", "Remove one");
            Refuse(Math.Max(row.Line, other.Line), id,
                $"has {which} on line {Math.Min(row.Line, other.Line)} too. {fix}, or correct the id.");
        }
    }

    /// <summary>Ends the current episode, and returns its rows in order, or null when it has a fault.</summary>
    public LogRow[]? Finish(string id)
    {
        var rows = new LogRow[Array.FindLastIndex(_steps, row => row is not null) + 1];
        var line = _steps[rows.Length - 1]!.Value.Line;
        if (Array.IndexOf(_steps, null, 0, rows.Length) is var gap and >= 0)
        {
            Refuse(line, id,
                $"lacks step {gap + firstNumber}. This file counts steps from {firstNumber}, and an episode needs them all.");
        }
        else if (rows.Length > problem.Horizon)
        {
            Refuse(line, id, $"has {rows.Length} steps, but the horizon is {problem.Horizon}.");
        }

        for (var step = 0; step < rows.Length && !_faulty; step++)
        {
            rows[step] = WithState(id, _steps[step]!.Value, step);
        }

        var total = rows.Sum(row => row.Step.Reward);
        if (!_faulty && !double.IsNaN(total) && !problem.Returns.Contains(total))
        {
            var range = $"returnRange {problem.Returns}";
            Refuse(line, id, $"returns {Wording.Number(total)}, which is outside {range}. Correct it, or widen the range.");
        }

        var finished = _faulty ? null : rows;
        Array.Clear(_steps);
        _faulty = false;
        return finished;
    }

    private LogRow WithState(string id, LogRow row, int step)
    {
        var implied = step == 0 || problem.States.Count == 1 ? problem.DefaultStart : null;
        if ((row.Step.State >= 0 ? row.Step.State : implied) is not { } state)
        {
            Refuse(row.Line, id, "has no state here. Give it in a state column, or name that column with the state option.");
            return row;
        }

        if (!problem.Declared.Contains(state, row.Step.Action))
        {
            var (action, where) = (Wording.Quote(problem.Actions[row.Step.Action]), Wording.Quote(problem.States[state]));
            Refuse(row.Line, id, $"takes {action} in state {where}, which allowedActions forbids.");
        }

        return row with { Step = row.Step with { State = state } };
    }

    private void Refuse(long line, string id, string complaint)
    {
        _faulty = true;
        faults.Add(line, $"{(id.Length == 0 ? "the episode" : $"episode {Wording.Quote(id)}")} {complaint}");
    }
}
