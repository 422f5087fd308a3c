using Lolipop.Core.Oracles;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Auditing;

/// <summary>
/// Suspects the actions that a model knows mostly from others like them. Optimism believes the evidence that a trend lends, so it
/// would never look at an exception that the trend gives no hint of. Such an action is checked more until it has its own.
/// </summary>
internal static class LentEvidence
{
    private const int EnoughLooks = 20;
    private const double Odds = 10;

    /// <summary>The suspicions of those that are most often passed over.</summary>
    /// <param name="data">What the model was fitted to.</param>
    /// <param name="estimate">Its MDP in one context, which says how much evidence it claims.</param>
    public static IEnumerable<Suspicion> Suspicions(TrainingSet data, Mdp estimate) => PassedOver.Worst(
        data.VisitedCells().GroupBy(cell => (Step: data.LayersAreSteps ? cell.Layer : 0, cell.State))
            .SelectMany(cells => InState(data, estimate, cells.Key.Step, cells.Key.State, cells)));

    private static IEnumerable<(Suspicion, int Visits, int Looks)> InState(
        TrainingSet data, Mdp estimate, int step, int state, IEnumerable<Cell> cells)
    {
        var actions = data.Problem.Allowed[state];
        var visits = cells.Sum(cell => data.At(cell).Length);
        if (!PassedOver.IsCommon(visits, actions.Length))
        {
            return [];
        }

        var endStep = data.LayersAreSteps ? step + 1 : data.Problem.Horizon;
        var byAction = cells.ToLookup(cell => cell.Action, cell => data.At(cell).Length);
        return from action in actions
               let looks = byAction[action].Sum()
               let evidence = estimate[step].Evidence(estimate.Allowed.Pair(state, action)).Rewards
               where looks < EnoughLooks && evidence > 2 * (looks + 1)
               select (new Suspicion(state, action, step, endStep, Math.Log(Odds)), visits, looks);
    }
}
