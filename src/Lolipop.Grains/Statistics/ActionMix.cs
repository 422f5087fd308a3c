using System.Runtime.InteropServices;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Grains.Statistics;

/// <summary>How often each action was taken at each step of late. The counts halve at intervals, so old episodes fade.</summary>
[GenerateSerializer]
[Alias("lolipop.action-mix")]
internal sealed class ActionMix
{
    /// <summary>Over a learner's shards, this remembers about 2,000 episodes.</summary>
    private const int HalfLife = 160;

    [Id(0)]
    private readonly Dictionary<(int Step, int Action), double> _weights = [];

    [Id(1)]
    private int _sinceHalving;

    public static ActionMix Read(BinaryReader reader)
    {
        var mix = new ActionMix { _sinceHalving = reader.ReadIndex(int.MaxValue) };
        for (var count = reader.ReadCount(); count > 0; count--)
        {
            mix._weights[(reader.ReadIndex(int.MaxValue), reader.ReadIndex(int.MaxValue))] = reader.ReadDouble();
        }

        return mix;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount(_sinceHalving);
        writer.WriteList(_weights, weight =>
        {
            writer.WriteCount(weight.Key.Step);
            writer.WriteCount(weight.Key.Action);
            writer.Write(weight.Value);
        });
    }

    public void Add(Step[] steps)
    {
        for (var step = 0; step < steps.Length; step++)
        {
            WeightOf((step, steps[step].Action))++;
        }

        if (++_sinceHalving >= HalfLife)
        {
            _sinceHalving = 0;
            foreach (var cell in _weights.Keys)
            {
                WeightOf(cell) /= 2;
            }
        }
    }

    public void Add(ActionMix other)
    {
        foreach (var (cell, weight) in other._weights)
        {
            WeightOf(cell) += weight;
        }
    }

    /// <summary>For each step, the share of each action that has one worth showing.</summary>
    public Dictionary<string, double>[] ToShares(Problem problem)
    {
        const double Negligible = 0.01;
        var byStep = _weights.Where(cell => cell.Value > Negligible).OrderBy(cell => cell.Key.Action)
            .ToLookup(cell => cell.Key.Step);
        return
        [
            .. Enumerable.Range(0, problem.Horizon).Select(step =>
            {
                var total = byStep[step].Sum(cell => cell.Value);
                return byStep[step].ToDictionary(cell => problem.Actions[cell.Key.Action], cell => cell.Value / total);
            }),
        ];
    }

    private ref double WeightOf((int, int) cell) => ref CollectionsMarshal.GetValueRefOrAddDefault(_weights, cell, out _);
}
