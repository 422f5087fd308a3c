using Lolipop.Core.Input;

namespace Lolipop.Core.Problems;

/// <summary>The least and the most that an episode's rewards can add up to.</summary>
internal readonly record struct ReturnRange(double Low, double High)
{
    public static ReturnRange Unit => new(0, 1);

    public double Width => High - Low;

    /// <summary>
    /// A generous bound on one reward. It stops rewards that cancel, such as 1e300 and -1e300, from reaching a fit.
    /// </summary>
    public double LargestReward => 1000 * Math.Max(Math.Abs(Low), Math.Abs(High));

    /// <summary>Whether a return lies in the range, give or take the rounding of a sum.</summary>
    public bool Contains(double total) => total >= Low - (1e-9 * Width) && total <= High + (1e-9 * Width);

    public void CheckReward(double reward, string field)
    {
        if (!(Math.Abs(reward) <= LargestReward))
        {
            throw new InvalidInputException(
                $"{field} is {Wording.Number(reward)}, but it must be a finite number that fits returnRange {this}. "
                + "Correct it, or widen the range.");
        }
    }

    public void CheckReturn(double total, string field)
    {
        if (!Contains(total))
        {
            throw new InvalidInputException(
                $"{field} makes the return {Wording.Number(total)}, which is outside returnRange {this}. "
                + "Correct it, or widen the range.");
        }
    }

    public override string ToString() => $"[{Wording.Number(Low)}, {Wording.Number(High)}]";
}
