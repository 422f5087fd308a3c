using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>
/// Assembles one context's MDP from fitted models. An action that a model knows nothing of ends the episode with the worst
/// return, so that it is never reported as best.
/// </summary>
internal static class ModelLayers
{
    /// <summary>The MDP that takes each layer from its own model, or every layer from the only one.</summary>
    public static Mdp Estimate(Problem problem, ActionSets allowed, IModel?[] models, StepGroups groups, Context context)
    {
        if (groups.Layers > 1 && models is [{ } model])
        {
            return ByGroups(problem, allowed, model, groups, context);
        }

        var layers = new Forecast[problem.Horizon];
        for (var layer = 0; layer < models.Length; layer++)
        {
            layers[layer] = new Forecast(allowed, UntriedReward(problem));
            models[layer]?.Predict(context, layer, layers[layer]);
        }

        layers.AsSpan(models.Length).Fill(layers[0]);
        return new Mdp(allowed, layers);
    }

    public static double UntriedReward(Problem problem) => Math.Min(0, problem.Returns.Low);

    // The pairs with one group are predicted once, and a step at which no pair changes its group shares the last one's forecast.
    private static Mdp ByGroups(Problem problem, ActionSets allowed, IModel model, StepGroups groups, Context context)
    {
        var split = groups.Pairs.Where(pair => allowed.Contains(pair.State, pair.Action)).ToArray();
        var pairs = Array.ConvertAll(split, pair => allowed.Pair(pair.State, pair.Action));
        var common = new Forecast(allowed, UntriedReward(problem), asksAll: false);
        common.Ask(Array.FindAll(allowed.Pairs, pair => !pairs.Contains(pair)));
        model.Predict(context, 0, common);
        var layers = new Forecast[problem.Horizon];
        int[] before = [];
        for (var step = 0; step < layers.Length; step++)
        {
            var now = Array.ConvertAll(split, pair => groups.LayerOf(step, pair.State, pair.Action));
            layers[step] = step > 0 && now.SequenceEqual(before) ? layers[step - 1] : Complete(now);
            before = now;
        }

        return new Mdp(allowed, layers);

        Forecast Complete(int[] layerOfPair)
        {
            var forecast = common.Copy();
            foreach (var layer in layerOfPair.Distinct())
            {
                forecast.Ask(pairs.Where((_, i) => layerOfPair[i] == layer).ToArray());
                model.Predict(context, layer, forecast);
            }

            return forecast;
        }
    }
}
