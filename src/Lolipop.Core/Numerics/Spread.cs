namespace Lolipop.Core.Numerics;

/// <summary>The count and mean of some numbers, and the sum of their squared distances from that mean.</summary>
internal readonly record struct Spread(double Count, double Mean, double Squares)
{
    public double Variance => Count > 0 ? Squares / Count : 0;

    public static Spread operator +(Spread first, Spread second)
    {
        var (count, gap) = (first.Count + second.Count, second.Mean - first.Mean);
        var share = count > 0 ? second.Count / count : 0;
        return new Spread(count, first.Mean + (gap * share), first.Squares + second.Squares + (gap * gap * first.Count * share));
    }

    public static Spread operator +(Spread numbers, double another) => numbers + new Spread(1, another, 0);

    public double SquaresAround(double centre) => Squares + (Count * (Mean - centre) * (Mean - centre));
}
