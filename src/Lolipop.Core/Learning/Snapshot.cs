using Lolipop.Core.Auditing;
using Lolipop.Core.Oracles;

namespace Lolipop.Core.Learning;

/// <summary>A learner's epoch state and models after some fit. It never changes; the next fit makes the next version.</summary>
/// <param name="Segment">The segment that this snapshot serves.</param>
/// <param name="Models">The newest model of each layer, null before its first fit.</param>
internal sealed record Snapshot(Segment Segment, FittedModel?[] Models)
{
    /// <summary>0 before any fit, then one more for each: the number of oracle calls.</summary>
    public long Version { get; init; }

    /// <summary>The previous epoch's model of each layer, which the paper tuning estimates regret with.</summary>
    public FittedModel?[] PreviousEpoch { get; init; } = [];

    /// <summary>The number of usable episodes when it was fitted.</summary>
    public long Episodes { get; init; }

    /// <summary>The number of episodes that the fit read.</summary>
    public int TrainedOn { get; init; }

    /// <summary>The previous snapshot's <see cref="PredictionError"/> per step on the episodes that came after it.</summary>
    public double? HeldOutError { get; init; }

    /// <summary>What the fit's episodes were like.</summary>
    public Experience Experience { get; init; } = Experience.None;

    /// <summary>The kinds of context that fell short in them, and what those had yet to try.</summary>
    public LaggingCohorts Lagging { get; init; } = LaggingCohorts.None;

    /// <summary>What last unsettled the learner, and when. Fits come quickly after that.</summary>
    public Restart Restart { get; init; }

    /// <summary>The number of usable episodes at the last import or finding. Checking is keenest just after that.</summary>
    public long CheckingSince { get; init; }

    /// <summary>What the models were and weren't fitted to, and what is suspected.</summary>
    public Findings Findings { get; init; } = Findings.None;

    /// <summary>What fits have found wrong with the model or its data, oldest first. It is empty when all is well.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; init; } = [];

    /// <summary>What the newest fit made, such as "logistic", or null before the first.</summary>
    public string? Description => Models[(Segment.Layer + Models.Length - 1) % Models.Length]?.Model.Description;
}

/// <summary>A model and the name of the oracle that can load it.</summary>
internal sealed record FittedModel(string Oracle, IModel Model);

/// <summary>The last change to the actions or features, import or finding.</summary>
/// <param name="Structure">A hash of what could be served and seen.</param>
/// <param name="Imported">How many episodes came from elsewhere.</param>
/// <param name="At">The number of usable episodes at the first fit after the change.</param>
internal readonly record struct Restart(ulong Structure, int Imported, long At);
