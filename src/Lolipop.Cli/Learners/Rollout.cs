using System.Text.Json;
using Lolipop.Cli.Shell;
using Lolipop.Client;

namespace Lolipop.Cli.Learners;

/// <summary>The settings that <c>update</c> and <c>ignore</c> change, which a spec's file therefore tends to lack.</summary>
internal static class Rollout
{
    /// <summary>Each setting, and the value that goes without saying.</summary>
    private static readonly (string Name, string? Default)[] Settings =
        [("mode", "live"), ("baseline", null), ("holdoutShare", "0"), ("window", null), ("ignore", null)];

    /// <summary>
    /// Adds to a spec those in force that it doesn't name, so that adding a state can't take a learner out of shadow.
    /// </summary>
    public static async Task<JsonElement> KeepAsync(
        JsonElement spec, LearnerClient learner, Terminal terminal, CancellationToken token)
    {
        if (spec.ValueKind != JsonValueKind.Object || await SpecInForceAsync(learner, token) is not { } inForce)
        {
            return spec;
        }

        var kept = inForce.EnumerateObject()
            .Where(field => !spec.TryGetProperty(field.Name, out _))
            .Where(field => Settings.Any(setting => setting.Name == field.Name && setting.Default != field.Value.ToString()))
            .Select(field => (field.Name, Value: (object?)field.Value))
            .ToArray();
        if (kept is [])
        {
            return spec;
        }

        terminal.Note($"Keeping {string.Join(", ", kept.Select(field => field.Name))}. To clear one, give it as null.");
        return spec.With(kept);
    }

    private static async Task<JsonElement?> SpecInForceAsync(LearnerClient learner, CancellationToken token)
    {
        try
        {
            return (await learner.GetStatusAsync(token)).Spec;
        }
        catch (LolipopNotFoundException)
        {
            return null;
        }
    }
}
