using Lolipop.Core.Oracles;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace CustomOracle;

/// <summary>Counts what followed each action, whatever the context, and lets old observations fade.</summary>
/// <param name="halfLife">An observation counts half once this many newer ones of its state and action have been made.</param>
internal sealed class FadingOracle(double halfLife) : IOfflineOracle
{
    public string Name => "fading";

    public IModel Fit(TrainingSet data, CancellationToken cancellation) => new FadingModel(
    [
        .. from layer in Enumerable.Range(0, data.Layers)
           from state in Enumerable.Range(0, data.Problem.States.Count)
           from action in Enumerable.Range(0, data.Problem.Actions.Count)
           where !data.At(layer, state, action).IsEmpty
           select Estimate(layer, state, action, data.At(layer, state, action).ToArray()),
    ]);

    public IModel Load(BinaryReader reader, Problem problem) => FadingModel.Load(reader);

    private Prediction Estimate(int layer, int state, int action, Observation[] oldestFirst)
    {
        var weighted = oldestFirst
            .Select((seen, index) => (seen.Next, seen.Reward, Weight: Math.Pow(0.5, (oldestFirst.Length - 1 - index) / halfLife)))
            .Where(seen => seen.Weight > 1e-9)
            .ToList();

        // An episode from an exploration job may have no rewards, and the horizon's last step shows no next state.
        var rewards = weighted.FindAll(seen => !double.IsNaN(seen.Reward));
        var moves = weighted.FindAll(seen => seen.Next != Observation.Unseen);
        var evidence = new Evidence(rewards.Sum(seen => seen.Weight), moves.Sum(seen => seen.Weight));

        var reward = rewards.Sum(seen => seen.Reward * seen.Weight / evidence.Rewards);
        var outcomes = moves
            .GroupBy(seen => seen.Next)
            .Select(same => new Outcome(same.Key, reward, same.Sum(seen => seen.Weight) / evidence.Transitions))
            .DefaultIfEmpty(new Outcome(Outcome.Ended, reward, Probability: 1));
        return new Prediction(layer, state, action, [.. outcomes], evidence);
    }
}
