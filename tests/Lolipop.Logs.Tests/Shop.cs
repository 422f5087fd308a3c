using System.Globalization;
using System.Text.Json;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;
using Lolipop.Logs.Drafting;
using Lolipop.Logs.Importing;

namespace Lolipop.Logs.Tests;

/// <summary>The learners that the tests import into.</summary>
internal static class Shop
{
    public static Problem TwoSteps { get; } = Problem("""
        {"horizon": 2, "states": ["new", "warm"], "actions": ["mail", "call"], "start": "new", "returnRange": [-1, 1],
         "allowedActions": {"warm": ["call"]}, "features": {"unit_price": "number", "plan": "category"}}
        """);

    public static Problem OneStep { get; } = Problem("""
        {"horizon": 1, "states": ["s"], "actions": ["1", "2"], "returnRange": [0, 1], "features": {"plan": "category"}}
        """);

    public static Problem Problem(string spec) => SpecReader.ReadLearner(JsonElement.Parse(spec)).Problem;

    /// <summary>Options as the tool's are typed, such as "step=sent_at state=a,b".</summary>
    public static LogOptions Options(string roles) => new()
    {
        Roles = roles.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(role => role.Split('='))
            .ToDictionary(role => Enum.Parse<Role>(role[0], ignoreCase: true), string? (role) => role[1]),
    };

    /// <summary>Drafts a spec from a log, and imports the log into it.</summary>
    public static (SpecDraft Draft, Problem Problem, List<LoggedEpisode> Episodes) Adopt(string text, string roles = "")
    {
        var draft = SpecDraft.Of(Bytes.Of(text), Options(roles));
        var problem = Problem(draft.Spec.ToJsonString());
        return (draft, problem, Import(text, problem, Options(roles)));
    }

    public static string Lines(int count, Func<int, FormattableString> line) =>
        string.Concat(Enumerable.Range(0, count).Select(number => FormattableString.Invariant(line(number)) + "\n"));

    public static List<LoggedEpisode> Import(string text, Problem problem, LogOptions? options = null)
    {
        using var log = CheckedLog.Read(Bytes.Of(text), problem, options ?? new());
        return [.. log.ReadEpisodes()];
    }

    /// <summary>An episode on one line, as "id [features] state/action/reward@probability ...".</summary>
    public static string Describe(this LoggedEpisode episode, Problem problem)
    {
        var context = episode.Trajectory.Context;
        var features = problem.Features.Select(
            feature => context.Number(feature)?.ToString(CultureInfo.InvariantCulture) ?? context.Category(feature)
                ?? string.Join('+', context.Tags(feature)));
        var steps = episode.Trajectory.Steps.Zip(episode.Probabilities, (step, chance) =>
            FormattableString.Invariant($"{problem.States[step.State]}/{problem.Actions[step.Action]}/{step.Reward}@{chance}"));
        return $"{episode.Id} [{string.Join('|', features)}] {string.Join(' ', steps)}";
    }
}
