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

    /// <summary>The blind spots of a training set whose steps share a model, the most often passed over first.</summary>
    public static IEnumerable<BlindSpot> Find(TrainingSet data) => data.LayersAreSteps || data.Problem.Horizon == 1
        ? []
        : PassedOver.Worst(data.VisitedCells().GroupBy(cell => cell.State).SelectMany(cells => InState(data, cells)));

    public static BlindSpot Read(BinaryReader reader, Problem problem) =>
        new(reader.ReadIndex(problem.Horizon), reader.ReadIndex(problem.States.Count), reader.ReadIndex(problem.Actions.Count));

    public void Write(BinaryWriter writer) => Array.ForEach([Step, State, Action], writer.WriteCount);

    private static IEnumerable<(BlindSpot, int Visits, int Looks)> InState(TrainingSet data, IGrouping<int, Cell> cells)
    {
        var (state, actions) = (cells.Key, data.Problem.Allowed[cells.Key]);
        if (!PassedOver.IsCommon(cells.Sum(cell => data.At(cell).Length), actions.Length))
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
               where PassedOver.IsCommon(visits[step], actions.Length)
               from action in actions
               where looks[action, step] < EnoughLooks
               select (new BlindSpot(step, state, action), visits[step], looks[action, step]);
    }
}
