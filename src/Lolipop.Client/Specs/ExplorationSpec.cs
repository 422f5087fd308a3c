namespace Lolipop.Client;

/// <summary>An exploration job's problem and budget.</summary>
public sealed record ExplorationSpec : ProblemSpec
{
    /// <summary>The budget: how many episodes to complete.</summary>
    public required int Episodes { get; init; }

    /// <summary>The value error that you can accept, to learn whether the budget was enough.</summary>
    public double? Epsilon { get; init; }

    /// <summary>The chance that you accept of a greater error than <see cref="Epsilon"/>.</summary>
    public double? Delta { get; init; }
}
