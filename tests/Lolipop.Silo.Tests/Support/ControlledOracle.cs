using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Tabular;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Silo.Tests.Support;

/// <summary>A host's own oracle: the tabular one, behind a step that a test can make wait or throw.</summary>
public sealed class ControlledOracle : IOfflineOracle
{
    private readonly TabularOracle _inner = new();

    public string Name => "controlled";

    public Action<CancellationToken>? BeforeFit { get; set; }

    public Action? BeforePredict { get; set; }

    public IModel Fit(TrainingSet data, CancellationToken cancellation)
    {
        BeforeFit?.Invoke(cancellation);
        return new Model(this, _inner.Fit(data, previous: null, cancellation));
    }

    public IModel Load(BinaryReader reader, Problem problem) => new Model(this, _inner.Load(reader, problem));

    private sealed class Model(ControlledOracle oracle, IModel inner) : IModel
    {
        public string Description => inner.Description;

        public void Predict(Context context, int layer, Forecast forecast)
        {
            oracle.BeforePredict?.Invoke();
            inner.Predict(context, layer, forecast);
        }

        public void Save(BinaryWriter writer) => inner.Save(writer);
    }
}
