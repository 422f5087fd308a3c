using Lolipop.Core.Input;

namespace Lolipop.Core.Specs;

/// <summary>
/// Which changes to a spec keep its stored episodes and models meaningful: those that add, describe or retire.
/// </summary>
internal static class SpecEvolution
{
    /// <summary>The names in index order: the previous ones as they were, then the new ones.</summary>
    public static IReadOnlyList<string> Extend(IReadOnlyList<string>? previous, IReadOnlyList<string> names, string field)
    {
        if (previous?.Except(names).FirstOrDefault() is { } removed)
        {
            var fix = field == "actions" ? "Keep it, and list it in retiredActions to stop serving it" : "Keep it";
            throw Conflict($"{field} no longer has {Wording.Quote(removed)}, which stored episodes may use. {fix}");
        }

        return previous is null ? names : [.. previous.Union(names)];
    }

    public static LearnerSpec Check(LearnerSpec previous, LearnerSpec next)
    {
        var before = previous.Problem;
        var after = next.Problem;
        Keep("horizon", before.Horizon, after.Horizon);
        Keep("stationary", previous.Stationary, next.Stationary);
        Keep("shards", previous.Shards, next.Shards);
        Keep("tuning", previous.Tuning, next.Tuning);
        Keep("schedule", previous.Schedule, next.Schedule);
        if (previous.Tuning == TuningKind.Paper)
        {
            Keep("totalEpisodes", previous.TotalEpisodes, next.TotalEpisodes);
        }

        foreach (var (was, now) in before.Features.Zip(after.Features))
        {
            Keep($"features.{was.Name}", was.Kind, now.Kind);
        }

        for (var state = 0; state < before.States.Count; state++)
        {
            foreach (var action in before.Declared[state].Where(action => !after.Declared.Contains(state, action)))
            {
                throw Conflict(
                    $"allowedActions no longer allows {Wording.Quote(before.Actions[action])} in "
                    + $"{Wording.Quote(before.States[state])}, where open episodes may take it. "
                    + "Keep it, and list it in retiredActions to stop serving it");
            }
        }

        return next;
    }

    private static void Keep<T>(string field, T before, T after)
    {
        if (!EqualityComparer<T>.Default.Equals(before, after))
        {
            throw Conflict(
                $"{field} can't change from {Show(before)} to {Show(after)}, because what was learned depends on it. Keep it");
        }

        static string? Show(T value) => value?.ToString()?.ToLowerInvariant();
    }

    private static InvalidInputException Conflict(string reason) =>
        new(InvalidInputException.Incompatible, reason + ", or create a new learner.");
}
