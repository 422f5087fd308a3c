using System.Numerics.Tensors;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Regression;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>The trend's prediction for every cell, tried or not, corrected by each cell's own observations.</summary>
internal sealed class SharedModel(Problem problem, Outlook outlook, Departures departures, SharedAmounts? amounts, FitAge age)
    : IModel
{
    private const byte Format = 2;

    /// <summary>Rarer outcomes are left out, which keeps plans quick.</summary>
    private const double NegligibleChance = 1e-4;

    private readonly CellTable<CellDeparture> _cells = new(problem, departures.Cells, cell => cell.Cell);
    private readonly Tuple<Result?[], ulong>?[] _states = new Tuple<Result?[], ulong>?[problem.States.Count];

    public string Description => amounts is null ? "shared" : "shared, with amounts";

    public Trend Trend => outlook.Trend;

    public Departures Departures => departures;

    public SharedAmounts? Amounts => amounts;

    public FitAge Age => age;

    public static SharedModel Read(BinaryReader reader, Problem problem)
    {
        reader.ExpectVersion(Format, "shared model");
        var outlook = Outlook.Read(reader, problem);
        return new SharedModel(
            problem,
            outlook,
            Departures.Read(reader, problem, outlook),
            reader.ReadBoolean() ? SharedAmounts.Read(reader, problem) : null,
            FitAge.Read(reader));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Format);
        outlook.Write(writer);
        departures.Write(writer);
        writer.Write(amounts is not null);
        amounts?.Write(writer);
        age.Write(writer);
    }

    public void Predict(Context context, int layer, Forecast forecast)
    {
        var (entries, rowKey) = (Trend.Terms.Prepare(context.Values), departures.Partition?.KeyOf(context.Values) ?? 0);
        Span<Entry> columns = stackalloc Entry[Trend.Terms.Columns];
        Span<double> buffer = stackalloc double[outlook.Width];
        Span<Outcome> outcomes = stackalloc Outcome[outlook.Width];
        forecast.Amounts = amounts?.In(problem, Trend.Events, context, layer, forecast.NeedsEvidence);
        foreach (var pair in forecast.Asked)
        {
            var (state, action) = Math.DivRem(pair, problem.Actions.Count);
            var (results, possible) = _states[state] ??= Tuple.Create(outlook.ResultsIn(state), Trend.Events.PossibleIn(state));
            var row = Trend.Terms.Encode(new Cell(layer, state, action), entries, columns);
            var chances = outlook.Chances(state, possible, row, buffer);
            var cell = _cells[layer, pair];
            var own = cell?.RowKeys.AsSpan().BinarySearch(rowKey) is >= 0 and var found ? cell!.Rows[found] : null;
            cell?.Overall.ApplyTo(chances);
            own?.ApplyTo(chances);
            if (Likely(results, chances, outcomes) is { IsEmpty: false } likely)
            {
                var evidence = forecast.NeedsEvidence
                    ? departures.EvidenceOf(cell?.Overall, own, Trend.EvidenceAt(row))
                    : new(1, 1);
                forecast.Set(state, action, likely, evidence);
            }
        }

        forecast.Amounts = null;
    }

    private Span<Outcome> Likely(Result?[] results, ReadOnlySpan<double> chances, Span<Outcome> buffer)
    {
        var (least, count, total) = (NegligibleChance * TensorPrimitives.Sum(chances), 0, 0.0);
        for (var k = 0; k < chances.Length; k++)
        {
            if (chances[k] > least && results[k] is { } result && (amounts is not null || result.Reward != Amount.Placeholder))
            {
                buffer[count++] = result.With(chances[k]);
                total += chances[k];
            }
        }

        foreach (ref var outcome in buffer[..count])
        {
            outcome = outcome with { Probability = outcome.Probability / total };
        }

        return buffer[..count];
    }
}
