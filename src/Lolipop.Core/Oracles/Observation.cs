using Lolipop.Core.Planning;

namespace Lolipop.Core.Oracles;

/// <summary>What followed one action in one episode.</summary>
/// <param name="Context">An index into <see cref="TrainingSet.Contexts"/>.</param>
/// <param name="Next">The next state's index, <see cref="Outcome.Ended"/> or <see cref="Unseen"/>.</param>
/// <param name="Reward">The reward, or NaN when none was reported.</param>
public readonly record struct Observation(int Context, int Next, double Reward)
{
    /// <summary>The <see cref="Next"/> of the horizon's last step, where "ended" can't be told from "ran out of steps".</summary>
    public const int Unseen = -2;
}
