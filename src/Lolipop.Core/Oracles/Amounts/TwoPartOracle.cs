using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Amounts;

/// <summary>
/// Lets an oracle that counts outcomes learn rewards of any size. That oracle predicts whether a step pays an amount, and a
/// regression predicts how much.
/// </summary>
internal sealed class TwoPartOracle(IWarmStartingOracle outcomes) : IWarmStartingOracle
{
    /// <summary>A model with no amounts is stored as its oracle stores it, which begins with a version below this.</summary>
    private const byte HasAmounts = 128;

    public string Name => outcomes.Name;

    public IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation)
    {
        var classified = RewardClasses.ByCell(data);
        var model = outcomes.Fit(classified, previous is TwoPartModel earlier ? earlier.Outcomes : previous, cancellation);
        return classified == data ? model : new TwoPartModel(model, CellAmounts.Fit(data, classified, cancellation));
    }

    public IModel Load(BinaryReader reader, Problem problem)
    {
        if (reader.ReadByte() == HasAmounts)
        {
            return new TwoPartModel(outcomes.Load(reader, problem), CellAmounts.Read(reader, problem));
        }

        reader.BaseStream.Position--;
        return outcomes.Load(reader, problem);
    }

    private sealed record TwoPartModel(IModel Outcomes, CellAmounts Amounts) : IModel
    {
        public string Description => Outcomes.Description + ", with amounts";

        public void Predict(Context context, int layer, Forecast forecast)
        {
            forecast.Amounts = Amounts.In(context, layer, forecast.NeedsEvidence);
            Outcomes.Predict(context, layer, forecast);
            forecast.Amounts = null;
        }

        public void Save(BinaryWriter writer)
        {
            writer.Write(HasAmounts);
            Outcomes.Save(writer);
            Amounts.Write(writer);
        }
    }
}
