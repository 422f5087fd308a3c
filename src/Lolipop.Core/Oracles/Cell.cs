using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles;

/// <summary>A layer, state and action: the unit that the built-in oracles estimate.</summary>
internal readonly record struct Cell(int Layer, int State, int Action)
{
    public static Cell Read(BinaryReader reader, Problem problem) =>
        new(reader.ReadIndex(problem.Horizon), reader.ReadIndex(problem.States.Count), reader.ReadIndex(problem.Actions.Count));

    /// <summary>Its place in a table of all layers' pairs.</summary>
    public int IndexIn(Problem problem) => (((Layer * problem.States.Count) + State) * problem.Actions.Count) + Action;

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(Layer);
        writer.WriteCount(State);
        writer.WriteCount(Action);
    }
}
