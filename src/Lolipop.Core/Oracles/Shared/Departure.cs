using Lolipop.Core.Planning;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>How one cell, or one cell in one row of contexts, differs from what is predicted for it.</summary>
/// <param name="Factors">What multiplies the chance of each outcome.</param>
/// <param name="Own">Its own observations.</param>
/// <param name="Worth">The most observations that the prediction can be worth to it.</param>
/// <param name="Leverage">The share of the prediction that its own observations made.</param>
internal sealed record Departure(float[] Factors, Evidence Own, double Worth, double Leverage)
{
    public static Departure Read(BinaryReader reader) => new(
        reader.ReadNumbers<float>(), new Evidence(reader.ReadDouble(), reader.ReadDouble()), reader.ReadDouble(),
        reader.ReadDouble());

    public void Write(BinaryWriter writer)
    {
        writer.WriteNumbers<float>(Factors);
        writer.Write(Own.Rewards);
        writer.Write(Own.Transitions);
        writer.Write(Worth);
        writer.Write(Leverage);
    }

    public void ApplyTo(Span<double> chances)
    {
        for (var k = 0; k < chances.Length; k++)
        {
            chances[k] *= Factors[k];
        }
    }
}

/// <summary>A cell's departure from the trend, and those of its rows of contexts from the cell. The rows' keys ascend.</summary>
internal sealed record CellDeparture(Cell Cell, Departure Overall, ulong[] RowKeys, Departure[] Rows);
