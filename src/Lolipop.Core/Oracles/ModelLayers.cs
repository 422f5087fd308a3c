using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles;

/// <summary>Assembles one context's MDP from fitted models.</summary>
internal static class ModelLayers
{
    /// <summary>The MDP of one model that was fitted with this many <paramref name="layers"/>.</summary>
    public static Mdp Estimate(Problem problem, IModel model, int layers, Context context) =>
        Estimate(problem, problem.Declared, [.. Enumerable.Repeat(model, layers)], context);

    /// <summary>
    /// The MDP that takes each layer from its own model, or every layer from the only one. An action that a model knows
    /// nothing of ends the episode with the worst return, so that it is never reported as best.
    /// </summary>
    public static Mdp Estimate(Problem problem, ActionSets allowed, IModel?[] models, Context context)
    {
        var layers = new Forecast[problem.Horizon];
        for (var layer = 0; layer < models.Length; layer++)
        {
            layers[layer] = new Forecast(allowed, untriedReward: Math.Min(0, problem.Returns.Low));
            models[layer]?.Predict(context, layer, layers[layer]);
        }

        layers.AsSpan(models.Length).Fill(layers[0]);
        return new Mdp(allowed, layers);
    }
}
