using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles;

/// <summary>A layer, state and action: the unit that the built-in oracles estimate.</summary>
internal readonly record struct Cell(int Layer, int State, int Action)
{
    public static Cell Read(BinaryReader reader, Problem problem) =>
        new(reader.ReadIndex(problem.Horizon), reader.ReadIndex(problem.States.Count), reader.ReadIndex(problem.Actions.Count));

    /// <summary>Sorts a model's parts into a list for each step of the horizon.</summary>
    public static T[][] ByLayer<T>(IEnumerable<T> parts, Func<T, Cell> cellOf, Problem problem)
    {
        var layers = parts.ToLookup(part => cellOf(part).Layer);
        return [.. Enumerable.Range(0, problem.Horizon).Select(layer => layers[layer].ToArray())];
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(Layer);
        writer.WriteCount(State);
        writer.WriteCount(Action);
    }
}
