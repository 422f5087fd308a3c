using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;
using Lolipop.Logs.Importing;

namespace Lolipop.Logs.Drafting;

/// <summary>A spec that a log can be imported into, and what its author should check.</summary>
internal sealed record SpecDraft(JsonObject Spec, IReadOnlyList<string> Notes)
{
    /// <summary>
    /// Reads a seekable stream twice: for its names and types, and then as an import would, for its lengths, starts and returns.
    /// </summary>
    /// <param name="stream">The log.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="items">A table with a row of features for each action.</param>
    /// <param name="cancellation">Stops the reading.</param>
    public static SpecDraft Of(Stream stream, LogOptions options, Stream? items = null, CancellationToken cancellation = default)
    {
        var survey = new LogSurvey(stream, options, cancellation);
        var notes = new List<string>();
        var extras = new JsonObject();
        var states = StateDraft.Draft(survey, extras, notes);
        var actions = ActionDraft.Draft(survey, items, options, extras, notes);
        var spec = new JsonObject
        {
            ["horizon"] = LongestHorizon(survey, states.Count, actions.Count),
            ["states"] = ListOf(states),
            ["actions"] = ListOf(actions),
            ["start"] = states.Contains(StateDraft.Unnamed) ? StateDraft.Unnamed : null,
            ["features"] = FeatureDraft.Draft(survey, options, states, notes),
            ["returnRange"] = new JsonArray(-SpecLimits.ReturnMagnitude, SpecLimits.ReturnMagnitude),
        };
        foreach (var (name, value) in extras)
        {
            spec[name] = value?.DeepClone();
        }

        var problem = SpecReader.ReadLearner(JsonSerializer.SerializeToElement(spec)).Problem;
        stream.Position = 0;
        using var log = CheckedLog.Read(stream, problem, options, cancellation);
        var summary = new EpisodeSummary(problem, log);
        spec["horizon"] = summary.Longest;
        spec["start"] = StartOf(summary.Starts, problem);
        spec["returnRange"] = summary is { Lowest: >= 0, Highest: <= 1 }
            ? new JsonArray(0, 1)
            : new JsonArray(0 - RoundUp(-summary.Lowest), RoundUp(summary.Highest));
        if (survey.HasStages)
        {
            DescribeStages(spec, problem, summary);
        }

        notes.AddRange(LeakCheck.Warn(problem, summary.Sample));
        notes.AddRange(log.Warnings);
        notes.Add($"Read {log.Episodes} episodes, with returns from {Wording.Number(summary.Lowest)} to "
            + $"{Wording.Number(summary.Highest)}. Widen returnRange if others are possible, and remove any feature that isn't "
            + "known when an episode starts. A start may send only the spec's features.");
        if (log.EpisodesWithProbabilities == 0)
        {
            notes.Add("The log has no probabilities. A learner can learn from it, but can't evaluate policies on it. "
                + "If actions were drawn with a fixed chance, give it, as in --probability 0.5.");
        }

        return new SpecDraft(spec, notes);
    }

    public static JsonArray ListOf(IEnumerable<string> names) => [.. names.Select(name => JsonValue.Create(name))];

    /// <summary>The most steps that a spec of this size may have, or 1 when nothing would tell an episode's rows apart.</summary>
    private static int LongestHorizon(LogSurvey survey, int states, int actions)
    {
        var columns = survey.Columns;
        var hasSteps = columns[Role.Step] >= 0 && survey[columns[Role.Step]].Values.Count > 1;
        var most = Math.Min(
            SpecLimits.PlanCells / Math.Max(1L, (long)states * Math.Min(actions, SpecLimits.Actions)),
            SpecLimits.PlanCellsWithRetired / Math.Max(1L, (long)states * actions));
        return hasSteps || survey.HasLongEpisodes ? (int)Math.Clamp(most, 1, SpecLimits.Horizon) : 1;
    }

    /// <summary>A trial's stages differ from each other, and each has its own treatments.</summary>
    private static void DescribeStages(JsonObject spec, Problem problem, EpisodeSummary summary)
    {
        spec["stationary"] = false;
        var allowed = new JsonObject(
            from pair in summary.Pairs.Order()
            group problem.Actions[pair.Action] by problem.States[pair.State] into state
            where state.Count() < problem.Actions.Count
            select KeyValuePair.Create(state.Key, (JsonNode?)ListOf(state)));
        if (allowed.Count > 0 && !spec.ContainsKey("stateFeatures"))
        {
            spec["allowedActions"] = allowed;
        }
    }

    private static JsonNode StartOf(long[] starts, Problem problem)
    {
        var total = (double)starts.Sum();
        var shares = problem.States.Zip(starts).Where(start => start.Second > 0)
            .ToDictionary(start => start.First, JsonNode? (start) => Math.Round(start.Second / total, 8));
        return shares.Count == 1 ? JsonValue.Create(shares.Keys.Single()) : new JsonObject(shares);
    }

    /// <summary>The least of 0, and of 1, 2 and 5 times a power of ten, that is at least <paramref name="value"/>.</summary>
    private static double RoundUp(double value) => value <= 0
        ? 0
        : ((int[])[1, 2, 5, 10]).Select(digit => digit * Math.Pow(10, Math.Floor(Math.Log10(value))))
            .First(round => round >= value);
}
