using System.Numerics.Tensors;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Regression;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>
/// Turns the trend's classes into each state's outcomes. Those are the classes but the last, and then the results that the state
/// has had and no class covers, which share the last class's chance as they have shared its observations.
/// </summary>
internal sealed class Outlook(Trend trend, Dictionary<int, Outcome[]> uncovered)
{
    /// <summary>Leaves a cell's own data something to multiply.</summary>
    private const double LeastChance = 1e-6;

    public Trend Trend => trend;

    /// <summary>The most outcomes that any state has.</summary>
    public int Width { get; } = trend.Events.Count + uncovered.Values.Select(others => others.Length).DefaultIfEmpty().Max();

    public static Outlook Of(Trend trend, Tally[] tallies) => new(trend, tallies
        .SelectMany(tally => tally.Results.Zip(tally.Counts, (result, count) => (tally.Cell.State, Result: result, Count: count)))
        .Where(seen => trend.Events.Fitting(seen.State, seen.Result) == 0)
        .GroupBy(seen => seen.State)
        .ToDictionary(state => state.Key, state =>
        {
            var total = state.Sum(seen => seen.Count);
            return state.AggregateBy(seen => seen.Result, 0.0, (sum, seen) => sum + seen.Count)
                .OrderBy(result => result.Key).Select(result => result.Key.With(result.Value / total)).ToArray();
        }));

    public static Outlook Read(BinaryReader reader, Problem problem) => new(Trend.Read(reader, problem), reader
        .ReadList(() => (
            State: reader.ReadIndex(problem.States.Count),
            reader.ReadList(() => Result.Read(reader, problem).With(reader.ReadDouble()))))
        .DistinctBy(entry => entry.State)
        .ToDictionary());

    public void Write(BinaryWriter writer)
    {
        trend.Write(writer);
        writer.WriteList(uncovered, state =>
        {
            writer.WriteCount(state.Key);
            writer.WriteList(state.Value, other =>
            {
                new Result(other.Next, other.Reward).Write(writer);
                writer.Write(other.Probability);
            });
        });
    }

    /// <summary>A state's outcomes, null where one can't happen.</summary>
    public Result?[] ResultsIn(int state) => uncovered.TryGetValue(state, out var others)
        ? [.. trend.Events.ResultsIn(state), .. others.Select(other => new Result(other.Next, other.Reward))]
        : trend.Events.ResultsIn(state);

    /// <summary>
    /// Writes the chances of a state's outcomes to a buffer of <see cref="Width"/>. All are 0 when it has none.
    /// </summary>
    public Span<double> Chances(int state, ulong possible, ReadOnlySpan<Entry> row, Span<double> buffer)
    {
        var (events, others) = (trend.Events, uncovered.GetValueOrDefault(state, []));
        SparseSoftmax.Predict(row, trend.Weights, possible, buffer[..events.Count]);
        var rest = buffer[events.Other] + LeastChance;
        var chances = buffer[..(events.Other + others.Length)];
        for (var k = 0; k < chances.Length; k++)
        {
            chances[k] = k >= events.Other
                ? rest * others[k - events.Other].Probability
                : chances[k] + (((possible >> k) & 1) * LeastChance);
        }

        if (TensorPrimitives.Sum<double>(chances) is var total and > 0)
        {
            TensorPrimitives.Divide(chances, total, chances);
        }

        return chances;
    }
}
