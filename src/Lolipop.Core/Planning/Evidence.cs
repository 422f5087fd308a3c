namespace Lolipop.Core.Planning;

/// <summary>
/// How many observations in this very context a prediction is worth. The learner explores where this is small.
/// The two counts differ because an episode's last step shows a reward but no next state.
/// </summary>
/// <param name="Rewards">The evidence about the reward.</param>
/// <param name="Transitions">The evidence about the next state.</param>
public readonly record struct Evidence(double Rewards, double Transitions)
{
    internal static Evidence Certain => new(double.PositiveInfinity, double.PositiveInfinity);
}
