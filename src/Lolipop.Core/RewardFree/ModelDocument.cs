using System.Text.Json;
using Lolipop.Core.Learning;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;

namespace Lolipop.Core.RewardFree;

/// <summary>Writes a job's final model in the format of docs/reward-free.md. Members may be added, but never changed.</summary>
internal sealed class ModelDocument(Learner learner, Snapshot final, ExplorationResult result, Utf8JsonWriter json)
{
    private const int FormatVersion = 1;

    /// <summary>Further contexts are left out once the document has this many rows of transitions.</summary>
    private const int EnoughRows = 20_000;

    private Problem Problem => learner.Problem;

    private IEnumerable<int> Steps => Enumerable.Range(0, Problem.Horizon);

    private IEnumerable<int> States => Enumerable.Range(0, Problem.States.Count);

    private IEnumerable<(int State, int Action)> Pairs =>
        States.SelectMany(state => Problem.Allowed[state], (state, action) => (state, action));

    /// <summary>Writes the document, with the transitions of one context or else of the commonest ones.</summary>
    public void Write(Context? only)
    {
        json.WriteStartObject();
        json.WriteString("format", "lolipop.exploration-model");
        json.WriteNumber("formatVersion", FormatVersion);
        json.WritePropertyName("spec");
        SpecWriter.Write(json, learner.Spec);
        json.WriteString("oracle", final.Description);
        json.WriteNumber("episodes", result.Episodes);
        json.WriteNumber("estimatedError", result.EstimatedError);
        json.WritePropertyName("accuracy");
        JsonSerializer.Serialize(
            json, Accuracy.Of(learner.Spec, result.Episodes, result.EstimatedError), JsonSerializerOptions.Web);
        WriteByState("start", States.Where(state => result.Start[state] > 0).Select(state => (state, result.Start[state])));
        WriteList("visits", Steps, WriteVisits);
        WriteNeverReached();

        var fitting = Math.Max(1, EnoughRows / (learner.Spec.Layers * Problem.Allowed.Count));
        var contexts = only is null ? result.CommonContexts.Take(fitting).Select(common => common.Context) : [only];
        WriteList("contexts", contexts, WriteContext);
        json.WriteBase64String("snapshot", SnapshotFormat.Write(final));
        json.WriteEndObject();
    }

    private void WriteVisits(int step)
    {
        json.WriteStartObject();
        foreach (var state in States.Where(state => result.Visits(step, state) > 0))
        {
            json.WriteStartObject(Problem.States[state]);
            Array.ForEach(
                Problem.Declared[state], action => json.WriteNumber(Problem.Actions[action], result.Visits(step, state, action)));
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private void WriteNeverReached()
    {
        var reached = States.Where(state => Steps.Any(step => result.Visits(step, state) > 0)).ToHashSet();
        var untried = Pairs.Where(
            pair => reached.Contains(pair.State) && Steps.All(step => result.Visits(step, pair.State, pair.Action) == 0));
        json.WriteStartObject("neverReached");
        WriteList("states", States.Except(reached), state => json.WriteStringValue(Problem.States[state]));
        WriteList("actions", untried, pair =>
        {
            StartPair(pair.State, pair.Action);
            json.WriteEndObject();
        });
        json.WriteEndObject();
    }

    private void WriteContext(Context context)
    {
        var model = learner.Estimate(final, context);
        json.WriteStartObject();
        json.WritePropertyName("context");
        ContextJson.Write(json, Problem, context);
        json.WriteNumber("estimatedError", ValueError.Of(model, result.Start, learner.Spec.Delta));
        var rows = Steps.Take(Math.Min(learner.Spec.Layers, Problem.Horizon - 1))
            .SelectMany(_ => Pairs, (step, pair) => (step, pair));
        WriteList("transitions", rows, row => WriteTransition(model[row.step], row.step, row.pair.State, row.pair.Action));
        json.WriteEndObject();
    }

    private void WriteTransition(Forecast layer, int step, int state, int action)
    {
        var pair = Problem.Allowed.Pair(state, action);
        var edges = layer.Transitions[pair].ToArray();
        StartPair(state, action);
        if (learner.Spec.Layers > 1)
        {
            json.WriteNumber("step", step);
        }

        WriteByState("next", edges.Select(edge => (edge.Next, edge.Probability)));
        json.WriteNumber("end", Math.Max(0, 1 - edges.Sum(edge => edge.Probability)));
        json.WriteNumber("evidence", Math.Min(layer.Evidence(pair).Transitions, (double)result.Episodes * Problem.Horizon));
        json.WriteEndObject();
    }

    private void StartPair(int state, int action)
    {
        json.WriteStartObject();
        json.WriteString("state", Problem.States[state]);
        json.WriteString("action", Problem.Actions[action]);
    }

    private void WriteByState(string name, IEnumerable<(int State, double Probability)> chances)
    {
        json.WriteStartObject(name);
        foreach (var (state, probability) in chances)
        {
            json.WriteNumber(Problem.States[state], probability);
        }

        json.WriteEndObject();
    }

    private void WriteList<T>(string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }
}
