namespace Lolipop.Core.Evaluation;

/// <summary>A logged step as the estimators see it, for one target policy.</summary>
/// <param name="Weight">
/// The chance of the actions so far under the target policy, over their chance when they were logged.
/// </param>
/// <param name="Reward">The logged reward.</param>
/// <param name="StateValue">A model's guess at what the target policy earns from this step's state.</param>
/// <param name="ActionValue">The same guess, given the logged action.</param>
internal readonly record struct WeightedStep(double Weight, double Reward, double StateValue, double ActionValue);

/// <summary>A logged episode as the estimators see it.</summary>
/// <param name="Steps">At least one step.</param>
/// <param name="Frequency">How many episodes it stands for.</param>
/// <param name="Index">Where it is in its <see cref="LogTable"/>.</param>
internal readonly record struct WeightedEpisode(WeightedStep[] Steps, double Frequency = 1, int Index = 0)
{
    /// <summary>The weight of the whole episode.</summary>
    public double Weight => Steps[^1].Weight;

    public double Return => Steps.Sum(step => step.Reward);

    public WeightedEpisode Capped(double cap) => Array.Exists(Steps, step => step.Weight > cap)
        ? this with { Steps = Array.ConvertAll(Steps, step => step with { Weight = Math.Min(step.Weight, cap) }) }
        : this;
}
