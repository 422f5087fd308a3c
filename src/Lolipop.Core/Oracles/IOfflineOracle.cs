using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>
/// The paper's offline density estimation oracle: it turns logged episodes into a model. One instance serves every learner
/// that names it, from many threads, and should give the same model for the same data.
/// </summary>
public interface IOfflineOracle
{
    /// <summary>The name that a spec's <c>oracle</c> uses. It is stored with every model, so it must not change.</summary>
    string Name { get; }

    /// <summary>Fits a model. While this runs, or if it throws, decisions go on from the previous model.</summary>
    IModel Fit(TrainingSet data, CancellationToken cancellation);

    /// <summary>
    /// Reads what <see cref="IModel.Save"/> wrote. The problem may have gained states, actions or features since.
    /// </summary>
    IModel Load(BinaryReader reader, Problem problem);
}

/// <summary>An estimated contextual MDP. It never changes, and is used from many threads.</summary>
public interface IModel
{
    /// <summary>A few words on what was fitted, for a learner's status.</summary>
    string Description { get; }

    /// <summary>Fills in what follows each action, in one context.</summary>
    /// <param name="context">The context.</param>
    /// <param name="layer">The step, or 0 when the training set had one layer.</param>
    /// <param name="forecast">Takes the predictions.</param>
    void Predict(Context context, int layer, Forecast forecast);

    /// <summary>Writes the model. Begin with a format version, since stored models outlive releases.</summary>
    void Save(BinaryWriter writer);
}
