namespace Lolipop.Core.Oracles.Features;

/// <summary>
/// The one or two features behind a column, by a positive code; 0 stands for none. A group's weights share a prior.
/// </summary>
internal readonly record struct ColumnGroup(int First, int Second)
{
    /// <summary>The code of the ramps of the first number. The other numbers' follow.</summary>
    public const int Curve = 10_000;

    public Richness Kind => Second != 0 ? Richness.Products : First >= Curve ? Richness.Curves : Richness.Plain;
}
