using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Logistic;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Optimization.Boosting;

/// <summary>A logistic model whose scores trees correct. Loading it and predicting need no native code.</summary>
internal sealed class BoostedModel(LogisticModel logistic, Forest[] forests) : IModel
{
    private const byte Format = 1;

    private readonly Dictionary<Cell, Forest> _byCell = forests.DistinctBy(forest => forest.Cell)
        .ToDictionary(forest => forest.Cell);

    public string Description => "boosted";

    public LogisticModel Logistic => logistic;

    public static BoostedModel Read(BinaryReader reader, Problem problem)
    {
        reader.ExpectVersion(Format, "boosted model");
        var logistic = LogisticModel.Read(reader, problem);
        return new BoostedModel(logistic, reader.ReadList(() => Forest.Read(reader, problem, logistic.Encoder.Columns)));
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Format);
        logistic.Save(writer);
        writer.WriteList(forests, forest => forest.Write(writer));
    }

    public void Predict(Context context, int layer, Forecast forecast) => logistic.Predict(context, layer, forecast, Correct);

    private double Correct(Cell cell, ReadOnlySpan<double> columns, Span<double> classScores)
    {
        if (!_byCell.TryGetValue(cell, out var forest))
        {
            return 1;
        }

        forest.AddTo(classScores, columns);

        // Evidence is observations per fitted parameter, and a round of shrunken trees fits about one more.
        var rounds = forest.Trees.Length / Forest.Outputs(classScores.Length);
        return (double)columns.Length / (columns.Length + rounds);
    }
}
