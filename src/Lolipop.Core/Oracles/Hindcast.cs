using Lolipop.Core.Numerics;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>Takes what a model predicts for an observation: the row of <paramref name="pair"/> in the forecast.</summary>
internal delegate void HindcastVisitor(int observation, Forecast forecast, int pair);

/// <summary>Predicts a training set's own observations, asking a model once for each context and layer.</summary>
internal static class Hindcast
{
    public static void Visit(
        TrainingSet data, Func<int, IModel?> modelOfLayer, HindcastVisitor visit, CancellationToken cancellation)
    {
        var problem = data.Problem;
        var pairs = problem.States.Count * problem.Actions.Count;
        var untried = ModelLayers.UntriedReward(problem);
        var forecast = new Forecast(problem.Declared, untried, asksAll: false) { NeedsEvidence = false };
        var (first, rows) = ByContext(data);
        var asked = new int[problem.Declared.Count];
        for (var index = 0; index < data.Contexts.Count; index++)
        {
            cancellation.ThrowIfCancellationRequested();
            Pace.MayPause(index);
            var rest = rows.AsSpan(first[index]..first[index + 1]);
            var context = rest.IsEmpty ? Context.Empty : data.Contexts[index];
            while (!rest.IsEmpty)
            {
                var layer = rest[0].Cell / pairs;
                var (length, count) = (0, 0);
                for (; length < rest.Length && rest[length].Cell < (layer + 1) * pairs; length++)
                {
                    if (length == 0 || rest[length].Cell != rest[length - 1].Cell)
                    {
                        asked[count++] = rest[length].Cell - (layer * pairs);
                    }
                }

                forecast.Ask(asked.AsMemory(0, count));
                modelOfLayer(layer)?.Predict(context, layer, forecast);
                foreach (var (observation, cell) in rest[..length])
                {
                    visit(observation, forecast, cell - (layer * pairs));
                }

                forecast.Forget();
                rest = rest[length..];
            }
        }
    }

    /// <summary>A counting sort, which leaves each context's observations in the order of their cells.</summary>
    private static (int[] First, (int Observation, int Cell)[] Rows) ByContext(TrainingSet data)
    {
        var observations = data.Observations;
        var first = new int[data.Contexts.Count + 1];
        foreach (var observation in observations)
        {
            first[observation.Context + 1]++;
        }

        for (var context = 1; context < first.Length; context++)
        {
            first[context] += first[context - 1];
        }

        var (free, rows) = (first.ToArray(), new (int, int)[observations.Length]);
        foreach (var cell in data.VisitedCells())
        {
            var (range, number) = (data.RangeOf(cell), cell.IndexIn(data.Problem));
            for (var index = range.Start.Value; index < range.End.Value; index++)
            {
                rows[free[observations[index].Context]++] = (index, number);
            }
        }

        return (first, rows);
    }
}
