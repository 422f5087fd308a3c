using System.Globalization;
using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tables;

/// <summary>
/// Reads the DSJSON logs of Vowpal Wabbit and Azure Personalizer as one-step episodes, with the columns of an export and
/// <c>context.NAME</c> for each shared feature.
/// </summary>
internal sealed class DecisionLogReader(DecodedText text, TableOptions options, string preview)
    : JsonLinesReader(text, new TableOptions())
{
    private readonly CandidateNamer _namer = new(SampleOf(preview), options.IsKnownAction);

    public override bool RowsAreEpisodes => true;

    public static bool Recognises(string preview) =>
        preview.Contains("\"_label_cost\"", StringComparison.OrdinalIgnoreCase) ||
        (preview.Contains("\"_multi\"", StringComparison.Ordinal) && preview.Contains("\"c\"", StringComparison.Ordinal));

    protected override bool Read(JsonElement record)
    {
        var context = Member(record, "c");
        if (Member(context, "_slots").ValueKind == JsonValueKind.Array)
        {
            throw new FormatException("it is a multi-slot decision. Only decisions that choose one action can be imported.");
        }

        // What is left out: checkpoints, rewards that joined no decision, and decisions that were never shown or rewarded.
        var cost = Number(record, "_label_cost");
        if (cost is null || Member(record, "_skipLearn").ValueKind == JsonValueKind.True)
        {
            return false;
        }

        var (chosen, offered) = ReadActions(record);
        Set("episode", Cell(Member(record, "EventId")));
        Set("action", chosen);
        Set("reward", Cell(0 - cost));
        Set("probability", Cell(Number(record, "_label_probability") ?? Number(Item(Member(record, "p"), 0), null)));
        Set("episode.time", Cell(Member(record, "Timestamp")));
        Set("episode.offer", offered.Contains(chosen) ? FlatValue.ListText(offered) : null);
        Set("episode.pdrop", Cell(Number(record, "pdrop") ?? Number(record, "_pdrop")));
        if (context.ValueKind == JsonValueKind.Object)
        {
            Set(Candidate.FeaturesOf("context", context));
        }

        return true;
    }

    /// <summary>The candidates of the events that the start of the file holds whole.</summary>
    private static List<Candidate[]> SampleOf(string preview)
    {
        var events = new List<Candidate[]>();
        foreach (var line in preview.Split('\n'))
        {
            try
            {
                using var document = ParseLine(line);
                events.Add(CandidatesOf(document.RootElement));
            }
            catch (Exception error) when (error is JsonException or InvalidOperationException or InvalidInputException)
            {
                // The line is refused when its turn comes, or was only cut off by the preview.
            }
        }

        return events;
    }

    private static Candidate[] CandidatesOf(JsonElement record) =>
        Member(Member(record, "c"), "_multi") is { ValueKind: JsonValueKind.Array } multi
            ? [.. multi.EnumerateArray().Select((action, index) => new Candidate(action, index + 1))]
            : [];

    /// <summary><c>_labelIndex</c> counts from 0; <c>_label_Action</c> and the ranking <c>a</c> count from 1.</summary>
    private (string Chosen, string[] Offered) ReadActions(JsonElement record)
    {
        var ranking = Member(record, "a");
        var index = Number(record, "_labelIndex") ?? (Number(record, "_label_Action") ?? Number(Item(ranking, 0), null)) - 1;
        if (index is not (>= 0 and < int.MaxValue) || !double.IsInteger(index.Value))
        {
            throw new FormatException("it doesn't say which action was chosen. It needs _labelIndex, _label_Action or a.");
        }

        var multi = Member(Member(record, "c"), "_multi");
        if (multi.ValueKind != JsonValueKind.Array)
        {
            var isWhole = ranking.ValueKind == JsonValueKind.Array && ranking.GetArrayLength() > 1;
            return (Cell(index + 1)!, isWhole ? [.. ranking.EnumerateArray().Select(Cell).OfType<string>()] : []);
        }

        if (Item(multi, (int)index).ValueKind != JsonValueKind.Object)
        {
            throw new FormatException($"it chose action {(int)index + 1}, but c._multi doesn't describe that one.");
        }

        var candidates = CandidatesOf(record);
        var names = Array.ConvertAll(candidates, _namer.NameOf);
        foreach (var (name, candidate) in names.Zip(candidates))
        {
            options.OnCandidate?.Invoke(name, _namer.Describe(candidate));
        }

        return (names[(int)index], names);
    }

    private static string? Cell(double? number) => number?.ToString(CultureInfo.InvariantCulture);

    private static string? Cell(JsonElement value) =>
        value.ValueKind is JsonValueKind.Object or JsonValueKind.Array ? null : FlatJson.AsText(new JsonField(value, "it"));

    private static JsonElement Member(JsonElement parent, string name) => parent.ValueKind == JsonValueKind.Object
        ? parent.EnumerateObject().FirstOrDefault(member => member.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Value
        : default;

    private static JsonElement Item(JsonElement list, int index) =>
        list.ValueKind == JsonValueKind.Array && index < list.GetArrayLength() ? list[index] : default;

    /// <summary>A number, which may be in quotes. "NaN" is how a missing one is written.</summary>
    private double? Number(JsonElement parent, string? name) => (name is null ? parent : Member(parent, name)) switch
    {
        { ValueKind: JsonValueKind.Undefined or JsonValueKind.Null } => null,
        { ValueKind: JsonValueKind.Number } value => value.GetDouble(),
        { ValueKind: JsonValueKind.String } value when NumberReader.IsMissing(value.GetString()!.TrimStart('-')) => null,
        { ValueKind: JsonValueKind.String } value when Numbers.TryReadPlain(value.GetString()!, out var number) => number,
        var other =>
            throw new FormatException($"{name ?? "an item of a or p"} is {Wording.Quote(other.GetRawText())}, not a number."),
    };
}
