using Lolipop.Core.Problems;

namespace Lolipop.Grains.Episodes;

/// <summary>Reads the <c>state</c> and <c>exclude</c> of a start or of an explanation.</summary>
internal static class SituationReader
{
    public static int? State(Problem problem, string? name) => name is null ? null : problem.StateNames.Find(name, "state");

    public static int[] Excluded(Problem problem, string?[]? names) =>
        names is null or []
            ? []
            : [.. names.Select(name => problem.ActionNames.Find(name ?? "null", "exclude")).Distinct().Order()];
}
