namespace Lolipop.Core;

/// <summary>Constants under calibration.</summary>
internal static class Knobs
{
    public static readonly double PoolCentre = Get("poolCentre", 0.5);
    public static readonly double GuessWeight = Get("guessWeight", 3);
    public static readonly double TypicalWeight = Get("typicalWeight", 3);
    public static readonly double ProductGuess = Get("productGuess", 0.03);
    public static readonly double MainGuess = Get("mainGuess", 0.5);
    public static readonly double Ridge = Get("ridge", 4);
    public static readonly double LogisticFirst = Get("logisticFirst", 0);
    public static readonly double Growth = Get("growth", 0.04);
    public static readonly double BetaPower = Get("betaPower", 0.5);
    public static readonly double AlphaPower = Get("alphaPower", 0);
    public static readonly double ErrorFloor = Get("errorFloor", 0.5);
    public static readonly double Additive = Get("additive", 0);
    public static readonly double Power = Get("power", 4);
    public static readonly double FirstLayer = Get("firstLayer", 1);
    public static readonly double IgwEta = Get("igwEta", 1);
    public static readonly double Narrow = Get("narrow", 0);

    public static double Get(string name, double value) =>
        Environment.GetEnvironmentVariable("K_" + name) is { } text ? double.Parse(text, System.Globalization.CultureInfo.InvariantCulture) : value;
}
