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
    private const string OnlyState = "start";

    /// <summary>
    /// Reads a seekable stream twice: for its names and types, and then as an import would, for its starts and returns.
    /// </summary>
    public static SpecDraft Of(Stream stream, LogOptions options, CancellationToken cancellation = default)
    {
        var survey = new LogSurvey(stream, options);
        var notes = new List<string>();
        var spec = new JsonObject
        {
            ["horizon"] = survey.Horizon,
            ["states"] = ListOf(survey.Names(Role.State).DefaultIfEmpty(OnlyState)),
            ["actions"] = ListOf(survey.Names(Role.Action)),
            ["start"] = null,
            ["features"] = Features(survey, notes),
            ["returnRange"] = new JsonArray(-SpecLimits.ReturnMagnitude, SpecLimits.ReturnMagnitude),
        };
        var problem = SpecReader.ReadLearner(JsonSerializer.SerializeToElement(spec)).Problem;

        stream.Position = 0;
        using var log = CheckedLog.Read(stream, problem, options, cancellation);
        var (starts, lowest, highest) = Summarise(log, problem);
        spec["start"] = StartOf(starts, problem);
        spec["returnRange"] = lowest >= 0 && highest <= 1
            ? new JsonArray(0, 1)
            : new JsonArray(0 - RoundUp(-lowest), RoundUp(highest));
        notes.Add($"Read {log.Episodes} episodes, with returns from {Wording.Number(lowest)} to {Wording.Number(highest)}. "
            + "Widen returnRange if others are possible, and remove any feature that isn't known when an episode starts.");
        if (log.EpisodesWithProbabilities == 0)
        {
            notes.Add("The log has no probabilities. A learner can learn from it, but can't evaluate policies on it.");
        }

        return new SpecDraft(spec, notes);
    }

    private static JsonArray ListOf(IEnumerable<string> names) => [.. names.Select(name => JsonValue.Create(name))];

    private static JsonObject Features(LogSurvey survey, List<string> notes)
    {
        var features = new JsonObject();
        foreach (var column in survey.Columns.Unused)
        {
            var (header, renamed) = (survey[column].Name, survey.Columns.Renamed(column));
            var isNested = header.StartsWith(LogColumns.ContextPrefix, StringComparison.Ordinal);
            var name = renamed ?? (isNested ? header[LogColumns.ContextPrefix.Length..] : header);
            var objection = renamed is not null ? null
                : features.Count == SpecLimits.Features ? $"A spec has at most {SpecLimits.Features} features."
                : survey.Objection(column);
            if (objection is not null || !features.TryAdd(name, survey[column].IsNumeric ? "number" : "category"))
            {
                notes.Add($"Left out {Wording.Quote(header)}. {objection ?? "Another column has that name."}");
            }
        }

        return features;
    }

    private static (long[] Starts, double Lowest, double Highest) Summarise(CheckedLog log, Problem problem)
    {
        var (starts, lowest, highest) = (new long[problem.States.Count], double.MaxValue, double.MinValue);
        foreach (var episode in log.ReadEpisodes().Select(episode => episode.Trajectory))
        {
            starts[episode.Steps[0].State]++;
            (lowest, highest) = (Math.Min(lowest, episode.Return), Math.Max(highest, episode.Return));
        }

        return (starts, lowest, highest);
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
