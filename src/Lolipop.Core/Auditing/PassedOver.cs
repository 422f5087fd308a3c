namespace Lolipop.Core.Auditing;

/// <summary>Ranks the actions that have had few looks in a state that is often met.</summary>
internal static class PassedOver
{
    /// <summary>So few at a time keep the cost of checking down where there are many actions.</summary>
    private const int Most = 8;

    private const int VisitsForEachAction = 10;

    /// <summary>Whether a state has been met so often that an action with few looks has been passed over.</summary>
    public static bool IsCommon(int visits, int actions) => visits >= VisitsForEachAction * actions;

    /// <summary>Those with the most visits for each look, the worst first.</summary>
    public static IEnumerable<T> Worst<T>(IEnumerable<(T Action, int Visits, int Looks)> candidates) =>
        candidates.OrderByDescending(each => each.Visits / (each.Looks + 1.0)).Take(Most).Select(each => each.Action);
}
