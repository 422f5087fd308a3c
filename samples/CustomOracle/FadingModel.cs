using System.Text.Json;
using Lolipop.Core.Oracles;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace CustomOracle;

internal sealed record Prediction(int Layer, int State, int Action, Outcome[] Outcomes, Evidence Evidence);

internal sealed class FadingModel(Prediction[] predictions) : IModel
{
    private const byte FormatVersion = 1;

    public string Description => "fading";

    public static FadingModel Load(BinaryReader reader) =>
        reader.ReadByte() == FormatVersion
            ? new(JsonSerializer.Deserialize<Prediction[]>(reader.ReadString())!)
            : throw new InvalidDataException("A newer version of the fading oracle wrote this model.");

    public void Predict(Context context, int layer, Forecast forecast)
    {
        foreach (var prediction in predictions.Where(prediction => prediction.Layer == layer))
        {
            forecast.Set(prediction.State, prediction.Action, prediction.Outcomes, prediction.Evidence);
        }
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(FormatVersion);
        writer.Write(JsonSerializer.Serialize(predictions));
    }
}
