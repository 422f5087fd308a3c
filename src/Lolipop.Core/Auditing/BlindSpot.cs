using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Auditing;

/// <summary>
/// An action that has hardly been tried at a step where its state is common. A model that shares between steps only assumes what
/// it does there, and no audit can tell.
/// </summary>
internal readonly record struct BlindSpot(int Step, int State, int Action)
{
    private const int EnoughLooks = 3;
    private const int Most = 8;
    private const int VisitsForEachAction = 10;

    /// <summary>The blind spots of a training set whose steps share a model, the most often passed over first.</summary>
    public static IEnumerable<BlindSpot> Find(TrainingSet data) => data.LayersAreSteps || data.Problem.Horizon == 1
        ? []
        : data.VisitedCells().GroupBy(cell => cell.State).SelectMany(cells => InState(data, cells))
            .OrderByDescending(each => each.Neglect).Take(Most).Select(each => each.Spot);

    /// <summary>Whether a state has been met so often that an action with few looks has been passed over.</summary>
    public static bool IsCommon(int visits, int actions) => visits >= VisitsForEachAction * actions;

    public static BlindSpot Read(BinaryReader reader, Problem problem) =>
        new(reader.ReadIndex(problem.Horizon), reader.ReadIndex(problem.States.Count), reader.ReadIndex(problem.Actions.Count));

    public void Write(BinaryWriter writer) => Array.ForEach([Step, State, Action], writer.WriteCount);

    private static IEnumerable<(BlindSpot Spot, double Neglect)> InState(TrainingSet data, IGrouping<int, Cell> cells)
    {
        var (state, actions) = (cells.Key, data.Problem.Allowed[cells.Key]);
        if (!IsCommon(cells.Sum(cell => data.At(cell).Length), actions.Length))
        {
            return [];
        }

        var (visits, looks) = (new int[data.Problem.Horizon], new int[data.Problem.Actions.Count, data.Problem.Horizon]);
        foreach (var cell in cells)
        {
            foreach (var origin in data.Origins[data.RangeOf(cell)])
            {
                Pace.MayPause(visits[origin.Step]);
                visits[origin.Step]++;
                looks[cell.Action, origin.Step]++;
            }
        }

        return from step in Enumerable.Range(0, visits.Length)
               where IsCommon(visits[step], actions.Length)
               from action in actions
               where looks[action, step] < EnoughLooks
               select (new BlindSpot(step, state, action), visits[step] / (looks[action, step] + 1.0));
    }
}
