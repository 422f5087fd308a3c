namespace Lolipop.Core.Evaluation;

/// <summary>A logged step as the estimators see it, for one target policy.</summary>
/// <param name="Weight">
/// The chance of the actions so far under the target policy, over their chance when they were logged.
/// </param>
/// <param name="Reward">The logged reward.</param>
/// <param name="StateValue">A model's guess at what the target policy earns from this step's state.</param>
/// <param name="ActionValue">The same guess, given the logged action.</param>
internal readonly record struct WeightedStep(double Weight, double Reward, double StateValue, double ActionValue);
