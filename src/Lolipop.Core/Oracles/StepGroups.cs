using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles;

/// <summary>
/// Which steps share a model of each pair, in a learner whose steps share one unless the data says otherwise. A group's number
/// is the layer that the oracle sees it as.
/// </summary>
internal sealed class StepGroups
{
    private readonly Dictionary<(int State, int Action), byte[]> _groups;

    private StepGroups(Dictionary<(int State, int Action), byte[]> groups)
    {
        _groups = groups;
        Layers = 1 + groups.Values.Select(layers => (int)layers.Max()).DefaultIfEmpty().Max();
    }

    /// <summary>All steps are alike.</summary>
    public static StepGroups None { get; } = new([]);

    public int Layers { get; }

    /// <summary>The pairs that have more than one group.</summary>
    public IReadOnlyCollection<(int State, int Action)> Pairs => _groups.Keys;

    public static StepGroups Read(BinaryReader reader, Problem problem) => new(reader
        .ReadList(() =>
        {
            var (_, state, action) = Cell.Read(reader, problem);
            var layers = reader.ReadNumbers<byte>();
            BinaryFormat.Require(layers.Length == problem.Horizon && layers.Max() < problem.Horizon);
            return (Pair: (state, action), layers);
        })
        .DistinctBy(entry => entry.Pair)
        .ToDictionary());

    public void Write(BinaryWriter writer) => writer.WriteList(_groups, entry =>
    {
        new Cell(0, entry.Key.State, entry.Key.Action).Write(writer);
        writer.WriteNumbers<byte>(entry.Value);
    });

    public int LayerOf(int step, int state, int action) =>
        _groups.Count > 0 && _groups.TryGetValue((state, action), out var layers) ? layers[step] : 0;

    /// <summary>The number of groups that a pair has.</summary>
    public int CountOf(int state, int action) => _groups.TryGetValue((state, action), out var layers) ? 1 + layers.Max() : 1;

    /// <summary>Gives a group of their own to those of a cell's steps that lie in a range.</summary>
    public StepGroups Split(Cell cell, Range steps, int horizon)
    {
        byte[] layers = [.. _groups.GetValueOrDefault((cell.State, cell.Action)) ?? new byte[horizon]];
        layers.AsSpan(steps).Replace((byte)cell.Layer, (byte)CountOf(cell.State, cell.Action));
        return new StepGroups(new(_groups) { [(cell.State, cell.Action)] = layers });
    }
}
