namespace Lolipop.Core.Oracles;

/// <summary>
/// An oracle that saves work by starting from the learner's previous model. Its models predict only the pairs that a forecast
/// asks for, and make nothing of a layer's number, so a learner can afford to audit them and may group its steps.
/// </summary>
internal interface IWarmStartingOracle : IOfflineOracle
{
    /// <summary>Fits a model. <paramref name="previous"/> may be absent, or another oracle's.</summary>
    IModel Fit(TrainingSet data, IModel? previous, CancellationToken cancellation);

    IModel IOfflineOracle.Fit(TrainingSet data, CancellationToken cancellation) => Fit(data, previous: null, cancellation);
}
