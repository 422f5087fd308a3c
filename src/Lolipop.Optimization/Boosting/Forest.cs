using Lolipop.Core.Oracles;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Optimization.Boosting;

/// <summary>The trees that correct one cell's class scores: round by round, one for each output.</summary>
internal sealed record Forest(Cell Cell, Tree[] Trees)
{
    /// <summary>
    /// Only differences between scores matter, so two classes need one output. The outputs are the last classes.
    /// </summary>
    public static int Outputs(int classes) => classes == 2 ? 1 : classes;

    public static Forest Read(BinaryReader reader, Problem problem, int columns) =>
        new(Cell.Read(reader, problem), reader.ReadList(() => Tree.Read(reader, columns)));

    public void Write(BinaryWriter writer)
    {
        Cell.Write(writer);
        writer.WriteList(Trees, tree => tree.Write(writer));
    }

    public void AddTo(Span<double> classScores, ReadOnlySpan<double> columns)
    {
        var outputs = classScores[^Outputs(classScores.Length)..];
        for (var index = 0; index < Trees.Length; index++)
        {
            outputs[index % outputs.Length] += Trees[index].Score(columns);
        }
    }
}
