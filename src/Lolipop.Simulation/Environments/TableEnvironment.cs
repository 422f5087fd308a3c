using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;
using Lolipop.Logs.Tables;

namespace Lolipop.Simulation.Environments;

/// <summary>A classification table played as one-step episodes: the actions are the labels, and the right one pays 1.</summary>
internal sealed class TableEnvironment : IEnvironment
{
    private readonly JsonObject _spec;
    private readonly Row[] _rows;

    public TableEnvironment(string name, LabelledTable table)
    {
        Name = name;
        _spec = new JsonObject
        {
            ["horizon"] = 1,
            ["states"] = new JsonArray("start"),
            ["actions"] =
                new JsonArray([.. table.Labels.Distinct().Order(StringComparer.Ordinal).Select(label => (JsonNode)label)]),
            ["features"] = new JsonObject(table.Features.Select(column =>
                KeyValuePair.Create(column.Name, (JsonNode?)(column.IsNumeric ? "number" : "category")))),
            ["returnRange"] = new JsonArray(0, 1),
        };
        Problem = SpecReader.ReadLearner(JsonSerializer.SerializeToElement(_spec)).Problem;
        _rows = [.. table.Labels.Select((label, row) =>
        {
            var builder = new ContextBuilder(Problem);
            foreach (var (feature, column) in Problem.Features.Zip(table.Features))
            {
                builder.Set(feature, column.Cells[row] ?? "");
            }

            return new Row(builder.Build(), Problem.ActionNames.Find(label, "label"));
        })];
    }

    public string Name { get; }

    public Problem Problem { get; }

    public int Rows => _rows.Length;

    public JsonObject Spec() => _spec.DeepClone().AsObject();

    /// <summary>The rows in a shuffled order, and shuffled again for each further pass.</summary>
    public IEnumerable<Trial> Trials(Random random)
    {
        for (Row[] order = [.. _rows]; ;)
        {
            random.Shuffle(order);
            foreach (var row in order)
            {
                yield return row;
            }
        }
    }

    private sealed class Row(Context context, int label) : Trial(context, start: 0)
    {
        public override double BestValue => 1;

        public override double Value(Policy policy) => Reward(policy[0, 0]);

        public override Outcome Act(int step, int state, int action, Random random) => new(Outcome.Ended, Reward(action), 1);

        private int Reward(int action) => action == label ? 1 : 0;
    }
}
