namespace Lolipop.Core.Planning;

/// <summary>One thing that can follow an action.</summary>
/// <param name="Next">The next state's index, or <see cref="Ended"/>.</param>
/// <param name="Reward">The reward that comes with it.</param>
/// <param name="Probability">How likely it is.</param>
public readonly record struct Outcome(int Next, double Reward, double Probability)
{
    /// <summary>The <see cref="Next"/> of an outcome that ends the episode.</summary>
    public const int Ended = -1;
}
