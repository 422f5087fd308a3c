using System.Globalization;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Dynamics;

/// <summary>
/// The terms that a model's logits weigh: <c>bias</c>, <c>plan=pro</c>, <c>amount</c>, <c>step=2</c>, and products <c>a*b</c>.
/// </summary>
/// <param name="problem">Declares the features.</param>
/// <param name="scales">
/// A world's <c>features</c>, whose <c>mean</c> and <c>sd</c> turn numbers into z-scores. May be absent.
/// </param>
internal sealed class LogitTerms(Problem problem, JsonField scales)
{
    private const int MostFactors = 8;

    private readonly Dictionary<string, int> _indices = [];
    private readonly List<Func<Context, int, double>[]> _products = [];

    public bool DependsOnStep { get; private set; }

    /// <summary>The index of a term, which is added when it is new.</summary>
    public int Declare(string term, JsonField logit)
    {
        if (!_indices.TryGetValue(term, out var index))
        {
            index = _products.Count;
            _indices[term] = index;
            _products.Add([.. term.Split('*', MostFactors).Select(factor => ReadFactor(factor, logit))]);
        }

        return index;
    }

    /// <summary>Every term's value, by index. An absent feature counts as 0.</summary>
    public double[] Evaluate(Context context, int step)
    {
        var values = new double[_products.Count];
        for (var term = 0; term < values.Length; term++)
        {
            values[term] = 1;
            foreach (var factor in _products[term])
            {
                values[term] *= factor(context, step);
            }
        }

        return values;
    }

    private Func<Context, int, double> ReadFactor(string factor, JsonField logit)
    {
        if (factor == "bias")
        {
            return (_, _) => 1;
        }

        var parts = problem.FeatureNames.TryFind(factor, out _) ? [factor] : factor.Split('=', 2);
        if (parts is ["step", var text]
            && !problem.FeatureNames.TryFind("step", out _)
            && int.TryParse(text, CultureInfo.InvariantCulture, out var at))
        {
            DependsOnStep = true;
            return (_, step) => step == at ? 1 : 0;
        }

        var feature = problem.Features[problem.FeatureNames.Find(parts[0], logit.Path)];
        return (feature.Kind, parts) switch
        {
            (FeatureKind.Category, [_, var value]) => (context, _) => context.Category(feature) == value ? 1 : 0,
            (FeatureKind.Tags, [_, var tag]) => (context, _) => context.Tags(feature).Contains(tag) ? 1 : 0,
            (FeatureKind.Number, [_]) => ZScore(feature),
            _ => throw logit.Refuse(
                $"has the term {Wording.Quote(factor)}. Write a number as name, and a category or a tag as name=value"),
        };
    }

    private Func<Context, int, double> ZScore(Feature feature)
    {
        var scale = scales.Optional?[feature.Name].Optional;
        var mean = scale?["mean"].Number() ?? 0;
        var sd = scale?["sd"].Number(double.Epsilon, double.MaxValue) ?? 1;

        // The clamp keeps a product of factors, times its weight, finite.
        return (context, _) => context.Number(feature) is { } value ? Math.Clamp((value - mean) / sd, -1e30, 1e30) : 0;
    }
}
