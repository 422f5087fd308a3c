using System.Globalization;
using System.Text.RegularExpressions;
using Lolipop.Core.Input;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Importing;

/// <summary>
/// Gives a row for each step of a table that has a row for each episode and a column for each stage, as a trial's does. A role
/// with fewer columns than the action has them for the last stages.
/// </summary>
internal sealed partial class StageTable : TableReader
{
    /// <summary>With more stages, a state recalls only the last action.</summary>
    private const int MostRecalled = 3;

    private readonly TableReader _table;
    private readonly int[] _actions;
    private readonly List<(Role Role, int[] Columns)> _staged = [];
    private readonly List<string> _columns = [];
    private readonly HashSet<int> _folded;
    private readonly bool _recalls;

    private StageTable(TableReader table, LogOptions options, int[] actions)
    {
        _table = table;
        _actions = actions;
        foreach (var role in (Role[])[Role.Action, Role.Reward, Role.Probability, Role.State])
        {
            // A list of stems, as in "pressure,pulse" for pressure1 to pulse2, is several measurements at each stage.
            var names = options.ColumnsOf(role, table);
            var isStems = role == Role.State && Array.TrueForAll(names, name => table.Find(name) < 0);
            foreach (var name in isStems ? names : [options.ColumnOf(role)])
            {
                AddRole(role, name, Find(table, isStems ? [name] : names));
            }
        }

        _folded = [.. _staged.SelectMany(staged => staged.Columns)];
        _recalls = _staged.FindAll(staged => staged.Role == Role.State) is var states
            && (states.Count == 0 || (states.Count == 1 && states[0].Columns.Length < actions.Length));
        AddNewColumns();
    }

    public override IReadOnlyList<string> Columns => _columns;

    public override NumberReader Numbers => _table.Numbers;

    public override bool HasLists => _table.HasLists;

    /// <summary>The table itself, unless its actions are in several columns.</summary>
    public static TableReader Around(TableReader table, LogOptions options) =>
        Find(table, options.ColumnsOf(Role.Action, table)) is { Length: > 1 } actions
            ? new StageTable(table, options, actions)
            : table;

    public override IEnumerable<TableRow> ReadRows() =>
        _table.ReadRows().SelectMany(row => row.Fault is null ? Unfold(row) : [row]);

    public override void Dispose() => _table.Dispose();

    /// <summary>
    /// The columns of these names or, for one name that none has, those like <c>name1</c> and <c>stage2_name</c>.
    /// </summary>
    private static int[] Find(TableReader table, string[] names)
    {
        var columns = Array.ConvertAll(names, table.Find);
        if (columns is not [< 0])
        {
            return Array.IndexOf(columns, -1) < 0 ? columns : [];
        }

        var stem = CellText.Key(names[0]);
        return
        [
            .. from column in table.Columns.Index()
               let key = CellText.Key(column.Item)
               let number = StageNumber().Matches(key).FirstOrDefault(match =>
                   Without(key, match) == stem || Without(key, match.Groups[1]) == stem)
               where number is not null
               orderby int.Parse(number.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
               select column.Index,
        ];

        static string Without(string key, Capture part) => key.Remove(part.Index, part.Length);
    }

    /// <summary>"None" may well be a treatment.</summary>
    private static bool IsBlank(string? action) =>
        action == "." || (NumberReader.IsMissing(action) && !"none".Equals(action, StringComparison.OrdinalIgnoreCase));

    [GeneratedRegex("(?:STAGE|STEP|PHASE|WAVE|ROUND|T)?([0-9]{1,4})")]
    private static partial Regex StageNumber();

    private void AddRole(Role role, string name, int[] columns)
    {
        if (columns.Length > _actions.Length)
        {
            throw Invalid(
                $"{Wording.Quote(name)} is {columns.Length} columns, but the actions are {_actions.Length}. "
                + "Name at most one column for each stage.");
        }

        if (columns.Length > 0)
        {
            _staged.Add((role, columns));
            _columns.Add(name);
        }
    }

    private void AddNewColumns()
    {
        for (var column = _columns.Count - _staged.Count; column < _table.Columns.Count; column++)
        {
            _columns.Add(_folded.Contains(column) ? "" : _table.Columns[column]);
        }
    }

    private IEnumerable<TableRow> Unfold(TableRow row)
    {
        AddNewColumns();
        var last = Math.Max(0, Array.FindLastIndex(_actions, column => !IsBlank(row[column])));
        for (var stage = 0; stage <= last; stage++)
        {
            var earlier = _actions[(_actions.Length > MostRecalled ? Math.Max(0, stage - 1) : 0)..stage];
            var cells = _staged.Select(staged => staged switch
            {
                (Role.Reward, var columns) when stage == last => LastReward(row, columns, last),
                (Role.Reward, var columns) => At(row, columns, stage) is var cell && NumberReader.IsMissing(cell) ? "0" : cell,
                (Role.Probability, [var only]) => row[only],
                (_, var columns) => At(row, columns, stage),
            });
            yield return new TableRow(row.Line, [.. cells, .. row.Cells])
            {
                Stage = stage,
                History = _recalls && stage > 0 ? string.Join(", ", earlier.Select(column => row[column])) : null,
            };
        }
    }

    private string? At(TableRow row, int[] columns, int stage) =>
        stage - (_actions.Length - columns.Length) is var index and >= 0 ? row[columns[index]] : null;

    /// <summary>An outcome that was measured after the last action taken is that action's reward.</summary>
    private string? LastReward(TableRow row, int[] columns, int last)
    {
        var cells = Enumerable.Range(last, _actions.Length - last).Select(stage => At(row, columns, stage))
            .Where(cell => !NumberReader.IsMissing(cell)).OfType<string>().ToList();
        return cells.Count < 2
            ? cells.FirstOrDefault()
            : cells.Find(cell => !Numbers.TryRead(cell, out _))
                ?? Numbers.Write(cells.Sum(cell => Numbers.TryRead(cell, out var reward) ? reward : 0));
    }
}
