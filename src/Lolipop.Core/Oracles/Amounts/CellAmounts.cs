using Lolipop.Core.Numerics;
using Lolipop.Core.Oracles.Regression;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Amounts;

/// <summary>A linear regression of the amount on the context, for each cell and next state.</summary>
/// <param name="problem">The problem.</param>
/// <param name="terms">The regressions' formula.</param>
/// <param name="unit">The amount that counts as 1 in them.</param>
/// <param name="typical">The guess for a cell that has only been lent an amount by another.</param>
/// <param name="models">The regressions.</param>
internal sealed class CellAmounts(
    Problem problem, Terms terms, double unit, Spread typical, Dictionary<(Cell Cell, int Next), LinearModel> models)
{
    /// <summary>Money scales with features whose tails are long, so their lines go on far past where a logit's stop.</summary>
    public const double LargestScore = 30;

    private const int MostColumns = 64;

    private readonly Terms _terms = terms;

    public static CellAmounts Fit(TrainingSet data, TrainingSet classified, CancellationToken cancellation)
    {
        var unit = AmountSample.UnitOf(data, classified);
        var samples = AmountSample.Of(data, classified, (_, next) => next, unit);
        var typical = samples.Aggregate(default(Spread), (sum, sample) => sum + sample.All);
        var within = (samples.Sum(sample => sample.All.Squares) + typical.Variance + 1e-12) / (typical.Count - samples.Count + 1);
        var terms = Formula.OfContext(data, Math.Max(MostColumns, 1 + data.Problem.Features.Count), LargestScore);
        var buffer = new Entry[terms.Columns];
        return new CellAmounts(
            data.Problem, terms, unit, typical, samples.ToDictionary(sample => (sample.Cell, sample.Key), sample =>
        {
            cancellation.ThrowIfCancellationRequested();
            var fit = new LinearFit(terms, within);
            foreach (var (context, amounts) in sample.ByContext)
            {
                fit.Add(terms.Encode(sample.Cell, terms.Prepare(data.ValuesOf(context)), buffer), amounts);
            }

            return fit.Fit();
        }));
    }

    public static CellAmounts Read(BinaryReader reader, Problem problem)
    {
        var terms = Terms.Read(reader, problem);
        var (unit, typical) = (reader.ReadDouble(), new Spread(1, reader.ReadDouble(), reader.ReadDouble()));
        var models = reader.ReadList(
            () => (Key: (Cell.Read(reader, problem), reader.ReadInt32()), LinearModel.Read(reader, terms.Columns)));
        return new CellAmounts(problem, terms, unit, typical, models.DistinctBy(model => model.Key).ToDictionary());
    }

    public void Write(BinaryWriter writer)
    {
        _terms.Write(writer);
        writer.Write(unit);
        writer.Write(typical.Mean);
        writer.Write(typical.Variance);
        writer.WriteList(models, model =>
        {
            model.Key.Cell.Write(writer);
            writer.Write(model.Key.Next);
            model.Value.Write(writer);
        });
    }

    public IAmounts In(Context context, int layer, bool withErrors) =>
        new View(
            this, _terms.Encode(default, _terms.Prepare(context.Values), new Entry[_terms.Columns]).ToArray(), layer, withErrors);

    private Amount Predict(Cell cell, int next, Entry[] row, bool withError)
    {
        var amount = models.GetValueOrDefault((cell, next))?.Predict(row, withError)
            ?? new Amount(typical.Mean, typical.Variance);
        return AmountSample.InRewardUnits(amount, unit, problem.Returns);
    }

    private sealed class View(CellAmounts amounts, Entry[] row, int layer, bool withErrors) : IAmounts
    {
        public Amount Of(int state, int action, int next) =>
            amounts.Predict(new Cell(layer, state, action), next, row, withErrors);
    }
}
