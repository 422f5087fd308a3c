namespace Lolipop.Client;

/// <summary>
/// A reward or a cost, paid at every step that matches. A field left null matches anything, and matching terms add up.
/// </summary>
/// <param name="Reward">The amount.</param>
/// <param name="State">The state in which it is paid.</param>
/// <param name="Action">The action for which it is paid.</param>
/// <param name="Step">The step at which it is paid, counted from 0.</param>
public sealed record RewardTerm(double Reward, string? State = null, string? Action = null, int? Step = null);

/// <summary>A limit on an episode's expected cost.</summary>
/// <param name="Costs">What counts as a cost.</param>
/// <param name="AtMost">The limit.</param>
/// <param name="Name">Names it in the plan and in errors.</param>
public sealed record PlanConstraint(IReadOnlyList<RewardTerm> Costs, double AtMost, string? Name = null);

/// <summary>The best policy for one context and one reward, according to a job's model.</summary>
public sealed class Plan : Reply
{
    /// <summary>The policy. Under constraints it may choose at random, so follow it with <see cref="Policy.Sample"/>.</summary>
    public required Policy Policy { get; init; }

    /// <summary>Its expected total reward.</summary>
    public double Value { get; init; }

    /// <summary>How far a value may be from the truth in this context, for rewards whose total is at most 1.</summary>
    public double EstimatedError { get; init; }

    /// <summary>What it spends of each constraint, in the order given.</summary>
    public required IReadOnlyList<ConstraintCost> Constraints { get; init; }
}

/// <summary>What a plan spends of one constraint.</summary>
public sealed class ConstraintCost
{
    /// <summary>The constraint's name.</summary>
    public string? Name { get; init; }

    /// <summary>The plan's expected cost.</summary>
    public double ExpectedCost { get; init; }

    /// <summary>The limit.</summary>
    public double AtMost { get; init; }
}
