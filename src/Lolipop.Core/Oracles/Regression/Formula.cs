using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Regression;

/// <summary>
/// Chooses a regression's <see cref="Terms"/>: the simplest first, for as long as there is room for their columns.
/// </summary>
internal sealed class Formula
{
    private const int MostKnots = 7;
    private const int MostLevels = 40;
    private const int MostLevelsMatched = 2000;
    private const int MostIdentities = 64;

    private readonly List<Variable> _variables = [];
    private readonly List<int> _plain = [];
    private readonly List<int> _curves = [];
    private readonly List<int> _identities = [];
    private readonly List<int> _matched = [];
    private readonly double _bound;

    /// <param name="bound">The largest z-score of a number.</param>
    private Formula(double bound) => _bound = bound;

    /// <summary>Terms in the context alone.</summary>
    public static Terms OfContext(TrainingSet data, int room, double bound)
    {
        var formula = new Formula(bound);
        formula.Add(Side.Context, FeatureSurvey.Of(data));
        return formula.Choose(data.Problem, room);
    }

    /// <summary>Terms in the features of states, actions, steps and the context, and in their products.</summary>
    public static Terms OfEverything(TrainingSet data, int room, double bound)
    {
        var (problem, formula) = (data.Problem, new Formula(bound));
        formula.Add(Side.State, problem.StateFeatures, problem.States.Count);
        formula.Add(Side.Action, problem.ActionFeatures, problem.Actions.Count);
        if (data.LayersAreSteps)
        {
            formula.AddNumber(Side.Step, "", [.. Enumerable.Range(0, problem.Horizon).Select(step => (double)step)]);
        }

        formula.Add(Side.Context, FeatureSurvey.Of(data));
        return formula.Choose(problem, room);
    }

    private void Add(Side side, FeatureTable table, int count)
    {
        Add(side, FeatureSurvey.Of(table, count));
        if (count is > 1 and <= MostIdentities)
        {
            var identity = new Variable.Identity(side, count);
            Add(identity.IsFew || table.IsEmpty ? _plain : _identities, identity);
        }
    }

    private void Add(Side side, FeatureSurvey survey)
    {
        foreach (var feature in survey.NumberFeatures)
        {
            AddNumber(side, feature.Name, survey.Numbers(feature).Sorted);
        }

        foreach (var feature in survey.TextFeatures)
        {
            if (survey.Levels(feature, MostLevelsMatched).Select(level => level.Level).ToList() is { Count: > 0 } levels)
            {
                Add(_plain, new Variable.Levels(side, feature.Name, feature.Kind, [.. levels.Take(MostLevels).Order()]));
                Add(_matched, new Variable.Levels(side, feature.Name, feature.Kind, [.. levels.Order()]));
            }
        }
    }

    private void AddNumber(Side side, string name, double[] sorted)
    {
        if (NumberScale.Fit(0, sorted, trims: side == Side.Context) is { } scale)
        {
            Add(_plain, new Variable.Line(side, name, scale, _bound));
        }

        if (Knots.Fit(0, sorted, MostKnots) is { } knots)
        {
            Add(_curves, new Variable.Hats(side, name, knots));
        }
    }

    private void Add(List<int> kind, Variable variable)
    {
        kind.Add(_variables.Count);
        _variables.Add(variable);
    }

    private Terms Choose(Problem problem, int room)
    {
        var chosen = new List<Term>();
        foreach (var term in Tiers().SelectMany(tier => tier.Take(4 * room).OrderBy(Width)))
        {
            if (Width(term) <= room)
            {
                chosen.Add(term);
                room -= (int)Width(term);
            }
        }

        var used = chosen.SelectMany(term => term.Factors).Distinct().ToList();
        return new Terms(
            problem,
            [.. used.Select(variable => _variables[variable])],
            [.. chosen.Select(term => term with { Factors = Array.ConvertAll(term.Factors, used.IndexOf) })]);
    }

    private IEnumerable<Term>[] Tiers() =>
    [
        [new Term([])],
        Across(_matched, _matched).Where(HaveValuesInCommon).Select(term => term with { IsMatch = true }),
        Each(_plain),
        Each(_curves),
        Across(_plain, _plain),
        Pairs(_plain, _plain).Where(term => SideOf(term.Factors[0]) == SideOf(term.Factors[1]) && !term.Factors.Any(IsIdentity)),
        Across(_curves, _plain).Where(term => SideOf(term.Factors[0]) != Side.Context),
        from pair in Across(_plain, _plain)
        from third in _plain
        where SideOf(third) > SideOf(pair.Factors[1])
        select new Term([.. pair.Factors, third]),
        Across(_curves, _plain).Where(term => SideOf(term.Factors[0]) == Side.Context),
        Across(_curves, _curves),
        Each(_identities),
    ];

    private static IEnumerable<Term> Each(List<int> variables) => variables.Select(variable => new Term([variable]));

    private static IEnumerable<Term> Pairs(List<int> firsts, List<int> seconds) =>
        from first in firsts from second in seconds where firsts != seconds || first < second select new Term([first, second]);

    private IEnumerable<Term> Across(List<int> firsts, List<int> seconds) =>
        Pairs(firsts, seconds).Where(term => SideOf(term.Factors[0]) != SideOf(term.Factors[1]));

    private bool HaveValuesInCommon(Term term) =>
        ((Variable.Levels)_variables[term.Factors[0]]).Values.Intersect(((Variable.Levels)_variables[term.Factors[1]]).Values)
            .Any();

    private bool IsIdentity(int variable) => _variables[variable] is Variable.Identity;

    private Side SideOf(int variable) => _variables[variable].Side;

    private double Width(Term term) => Terms.WidthOf(term, _variables);
}
