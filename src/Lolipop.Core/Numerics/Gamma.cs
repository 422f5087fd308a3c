namespace Lolipop.Core.Numerics;

internal static class Gamma
{
    /// <summary>ln Γ(x) for x above 0, by Stirling's series after shifting x past 8. The error is under 1e-9.</summary>
    public static double Log(double x)
    {
        var shifted = 1.0;
        for (; x < 8; x++)
        {
            shifted *= x;
        }

        var inverseSquare = 1 / (x * x);
        var series = ((1.0 / 12) - (inverseSquare * ((1.0 / 360) - (inverseSquare / 1260)))) / x;
        return ((x - 0.5) * Math.Log(x)) - x + (0.5 * Math.Log(Math.Tau)) + series - Math.Log(shifted);
    }
}
