using System.Buffers;
using System.Text.Json;
using System.Xml;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Specs;

/// <summary>Writes a spec with its defaults filled in and its names in index order. Equal specs give equal bytes.</summary>
internal static class SpecWriter
{
    public static byte[] ToUtf8(LearnerSpec spec)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(buffer))
        {
            Write(writer, spec);
        }

        return buffer.WrittenSpan.ToArray();
    }

    public static void Write(Utf8JsonWriter writer, LearnerSpec spec)
    {
        writer.WriteStartObject();
        WriteProblem(writer, spec.Problem);
        writer.WriteBoolean("stationary", spec.Stationary);
        writer.WriteString("oracle", spec.Oracle);
        if (spec.Models.Count > 0)
        {
            WriteList(writer, "models", spec.Models, model => model.WriteTo(writer));
        }

        writer.WriteString("tuning", spec.Tuning.ToString().ToLowerInvariant());
        writer.WriteString("coverSolver", spec.CoverSolver);
        writer.WriteNumber("delta", spec.Delta);
        writer.WriteNumber("seed", spec.Seed);
        writer.WriteString("episodeTimeout", XmlConvert.ToString(spec.EpisodeTimeout));
        writer.WriteNumber("shards", spec.Shards);
        if (spec.IsRewardFree)
        {
            WriteOptional(writer, "episodes", spec.Budget);
            WriteOptional(writer, "epsilon", spec.Epsilon);
        }
        else
        {
            WriteLearnerOptions(writer, spec);
        }

        writer.WriteEndObject();
    }

    private static void WriteLearnerOptions(Utf8JsonWriter writer, LearnerSpec spec)
    {
        writer.WriteString("schedule", spec.Schedule.ToString().ToLowerInvariant());
        WriteOptional(writer, "totalEpisodes", spec.TotalEpisodes);
        WriteOptional(writer, "window", spec.Window);
        writer.WriteNumber("defaultReward", spec.DefaultReward);
        writer.WriteString("outcomeDelay", XmlConvert.ToString(spec.OutcomeDelay));
        if (spec.Baseline is { } baseline)
        {
            writer.WritePropertyName("baseline");
            PolicyJson.Write(writer, spec.Problem, baseline);
        }

        writer.WriteNumber("holdoutShare", spec.HoldoutShare);
        writer.WriteString("mode", spec.Shadow ? "shadow" : "live");
        if (spec.Ignore.Count > 0)
        {
            WriteList(writer, "ignore", spec.Ignore, period =>
            {
                writer.WriteStartObject();
                writer.WriteString("from", period.From.UtcDateTime);
                writer.WriteString("to", period.To.UtcDateTime);
                writer.WriteEndObject();
            });
        }
    }

    private static void WriteProblem(Utf8JsonWriter writer, Problem problem)
    {
        var states = Enumerable.Range(0, problem.States.Count).ToList();
        writer.WriteNumber("horizon", problem.Horizon);
        WriteList(writer, "states", problem.States, writer.WriteStringValue);
        WriteList(writer, "actions", problem.Actions, writer.WriteStringValue);
        if (problem.DefaultStart is { } start)
        {
            writer.WriteString("start", problem.States[start]);
        }
        else
        {
            var possible = states.Where(state => problem.Start[state] > 0);
            WriteMap(writer, "start", possible, state => writer.WriteNumber(problem.States[state], problem.Start[state]));
        }

        WriteMap(writer, "features", problem.Features, feature =>
            writer.WriteString(feature.Name, feature.Kind.ToString().ToLowerInvariant()));
        WriteList(writer, "returnRange", [problem.Returns.Low, problem.Returns.High], writer.WriteNumberValue);
        if (states.FindAll(state => problem.Declared[state].Length < problem.Actions.Count) is { Count: > 0 } restricted)
        {
            WriteMap(writer, "allowedActions", restricted, state => WriteActions(problem.States[state], problem.Declared[state]));
        }

        if (problem.Retired.Length > 0)
        {
            WriteActions("retiredActions", problem.Retired);
        }

        FeatureTableJson.Write(writer, "stateFeatures", problem.States, problem.StateFeatures);
        FeatureTableJson.Write(writer, "actionFeatures", problem.Actions, problem.ActionFeatures);

        void WriteActions(string name, IEnumerable<int> actions) =>
            WriteList(writer, name, actions, action => writer.WriteStringValue(problem.Actions[action]));
    }

    private static void WriteOptional(Utf8JsonWriter writer, string name, double? value)
    {
        if (value is { } number)
        {
            writer.WriteNumber(name, number);
        }
    }

    private static void WriteList<T>(Utf8JsonWriter writer, string name, IEnumerable<T> items, Action<T> write)
    {
        writer.WriteStartArray(name);
        items.ToList().ForEach(write);
        writer.WriteEndArray();
    }

    private static void WriteMap<T>(Utf8JsonWriter writer, string name, IEnumerable<T> members, Action<T> write)
    {
        writer.WriteStartObject(name);
        members.ToList().ForEach(write);
        writer.WriteEndObject();
    }
}
