namespace Lolipop.Logs.Importing;

/// <summary>Ranges of a number, each known by a typical value and reaching halfway to the next.</summary>
internal static class Bins
{
    /// <summary>Where the range of one of some ascending values ends, and the next begins.</summary>
    public static double EdgeAfter(double[] values, int index) => (values[index] / 2) + (values[index + 1] / 2);

    /// <summary>Which of some ascending values is nearest. An edge belongs to the range above it.</summary>
    public static int Nearest(double[] values, double number)
    {
        var found = Array.BinarySearch(values, number);
        var above = found >= 0 ? found : ~found;
        return above == values.Length || (above > 0 && number < EdgeAfter(values, above - 1)) ? above - 1 : above;
    }
}
