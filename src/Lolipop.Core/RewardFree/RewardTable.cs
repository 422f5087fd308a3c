using Lolipop.Core.Input;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.RewardFree;

/// <summary>A reward or a cost for each step, state and action: the sum of the entries that match them.</summary>
internal sealed class RewardTable(int actions)
{
    /// <summary>Stands for every step, state or action.</summary>
    public const int Any = -1;

    private const int MostEntries = 200_000;
    private const double Largest = 1e15;

    private readonly Dictionary<(int Step, int State, int Action), double> _entries = [];

    public double this[int step, int pair]
    {
        get
        {
            var (state, action) = Math.DivRem(pair, actions);
            double At(int when) =>
                Entry(when, state, action) + Entry(when, state, Any) + Entry(when, Any, action) + Entry(when, Any, Any);
            return At(step) + At(Any);
        }
    }

    /// <summary>The size of the largest entry, or 1 when all are 0.</summary>
    public double Scale => _entries.Values.Select(Math.Abs).Where(size => size > 0).DefaultIfEmpty(1).Max();

    /// <summary>Reads a list of <c>{state?, action?, step?, reward}</c>. The amount may be called <c>cost</c> instead.</summary>
    public static RewardTable Read(Problem problem, JsonField list)
    {
        var table = new RewardTable(problem.Actions.Count);
        foreach (var entry in list.Items(MostEntries))
        {
            entry.WithOnly("state", "action", "step", "reward", "cost");
            table.Add(
                entry["step"].Optional?.Integer(0, problem.Horizon - 1) ?? Any,
                entry["state"].IsPresent ? problem.StateNames.Find(entry["state"]) : Any,
                entry["action"].IsPresent ? problem.ActionNames.Find(entry["action"]) : Any,
                (entry["reward"].Optional ?? entry["cost"].Optional ?? entry["reward"]).Number(-Largest, Largest));
        }

        return table;
    }

    public RewardTable Add(int step, int state, int action, double amount)
    {
        _entries[(step, state, action)] = Entry(step, state, action) + amount;
        return this;
    }

    /// <summary>The plan that collects the most of it.</summary>
    public Plan Maximise(Mdp mdp) =>
        Planner.Solve(mdp, (step, pair, next) => this[step, pair] + mdp[step].Transitions.Expect(pair, next));

    /// <summary>The least of it that any policy can be expected to collect.</summary>
    public double Least(Mdp mdp, double[] start) =>
        0 - Planner.Solve(mdp, (step, pair, next) => mdp[step].Transitions.Expect(pair, next) - this[step, pair]).Value(start);

    private double Entry(int step, int state, int action) => _entries.GetValueOrDefault((step, state, action));
}
