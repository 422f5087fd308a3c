namespace Lolipop.Core.Planning;

/// <summary>A reward that varies even when the outcome is known, such as the value of an order.</summary>
/// <param name="Mean">What is expected.</param>
/// <param name="Variance">The variance of one reward.</param>
/// <param name="Error">The variance of the estimated mean.</param>
internal readonly record struct Amount(double Mean, double Variance = 0, double Error = 0)
{
    /// <summary>Stands for every such reward where outcomes are counted. No real reward comes near it. It is stored.</summary>
    public const double Placeholder = 1e100;
}

/// <summary>The amounts of one context and layer.</summary>
internal interface IAmounts
{
    Amount Of(int state, int action, int next);
}
