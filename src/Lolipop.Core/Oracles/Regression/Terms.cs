using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Oracles.Regression;

/// <summary>The product of up to three variables, by index: a block of columns whose weights share a prior.</summary>
/// <param name="Factors">The variables. With none, it is the constant.</param>
/// <param name="IsMatch">Whether it is instead one column, which counts the values that two categories have in common.</param>
internal sealed record Term(int[] Factors, bool IsMatch = false);

/// <summary>A regression's formula. It turns a layer, a state, an action and a context into a sparse row.</summary>
internal sealed class Terms
{
    private const int MostFactors = 3;
    private const int MostColumns = 4096;

    private readonly Variable[] _variables;
    private readonly Term[] _terms;
    private readonly int[] _firstColumns;
    private readonly int[] _slots;

    /// <summary>For each variable but a context's, the entries of each state, action or step.</summary>
    private readonly Entry[][][] _known;

    public Terms(Problem problem, Variable[] variables, Term[] terms)
    {
        _variables = variables;
        _terms = terms;
        _slots = Array.ConvertAll(variables, variable => SlotOf(problem, variable));
        _known = [.. variables.Select((variable, index) => EncodeAll(problem, variable, _slots[index]))];
        _firstColumns = new int[terms.Length];
        var groups = new List<int>();
        foreach (var (index, term) in terms.Index())
        {
            var width = WidthOf(term, variables);
            BinaryFormat.Require(groups.Count + width <= MostColumns);
            _firstColumns[index] = groups.Count;
            groups.AddRange(Enumerable.Repeat(index, (int)width));
        }

        TermOfColumn = [.. groups];
    }

    public int Columns => TermOfColumn.Length;

    public int Count => _terms.Length;

    public int[] TermOfColumn { get; }

    public static double WidthOf(Term term, IReadOnlyList<Variable> variables) =>
        term.IsMatch ? 1 : term.Factors.Aggregate(1.0, (width, factor) => width * variables[factor].Width);

    public static Terms Read(BinaryReader reader, Problem problem)
    {
        var variables = reader.ReadList(() => Variable.Read(reader));
        var terms = reader.ReadList(
            () => new Term(reader.ReadList(() => reader.ReadIndex(variables.Length)), reader.ReadBoolean()));
        BinaryFormat.Require(terms is [{ Factors: [] }, ..] && terms.All(term => term.IsMatch
            ? term.Factors.Length == 2 && term.Factors.All(factor => variables[factor] is Variable.Levels)
            : term.Factors.Length <= MostFactors));
        return new Terms(problem, variables, terms);
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(_variables, variable => variable.Write(writer));
        writer.WriteList(_terms, term =>
        {
            writer.WriteList(term.Factors, writer.WriteCount);
            writer.Write(term.IsMatch);
        });
    }

    /// <summary>How much of the variation a term is expected to carry before any data, against 1 for a plain effect.</summary>
    public double ExpectedShare(int term)
    {
        const double ofAProduct = 0.2;
        const double ofADetail = 0.25;
        var factors = _terms[term].IsMatch ? [] : _terms[term].Factors;
        var details = factors.Count(factor => _variables[factor] is Variable.Hats or Variable.Identity { IsFew: false });
        return Math.Pow(ofAProduct, Math.Max(0, factors.Length - 1)) * Math.Pow(ofADetail, details);
    }

    /// <summary>
    /// For each term, a name that it has in any formula with columns of the same meaning, give or take scaling.
    /// </summary>
    public ulong KeyOf(int term) => _terms[term].Factors.Select(factor => _variables[factor]).Aggregate(
        _terms[term].IsMatch ? 1UL : 0,
        (key, variable) => Draw.Mix(key, Level.Of($"{variable.Side}/{variable.GetType().Name}/{variable.Feature}")));

    /// <summary>A term's columns.</summary>
    public Range ColumnsOf(int term) => _firstColumns[term]..(term + 1 < Count ? _firstColumns[term + 1] : Columns);

    /// <summary>The entries of a context's variables, which <see cref="Encode"/> takes.</summary>
    public Entry[][] Prepare(FeatureValues context)
    {
        var entries = new Entry[_variables.Length][];
        for (var index = 0; index < entries.Length; index++)
        {
            entries[index] = _variables[index].Side == Side.Context ? _variables[index].Encode(0, context, _slots[index]) : [];
        }

        return entries;
    }

    /// <summary>Writes a row to a buffer of at least <see cref="Columns"/>, and returns the part that it fills.</summary>
    public Span<Entry> Encode(Cell cell, Entry[][] context, Span<Entry> buffer)
    {
        Span<int> items = [cell.State, cell.Action, cell.Layer];
        var count = 0;
        for (var term = 0; term < _terms.Length; term++)
        {
            var (factors, first) = (_terms[term].Factors, count);
            if (_terms[term].IsMatch)
            {
                var matches = Matches(factors, Of(factors[0], items, context), Of(factors[1], items, context));
                buffer[count++] = new Entry(_firstColumns[term], matches);
                continue;
            }

            buffer[count++] = new Entry(0, 1);
            foreach (var factor in factors)
            {
                count = first + Multiply(buffer[first..], count - first, Of(factor, items, context), _variables[factor].Width);
            }

            foreach (ref var entry in buffer[first..count])
            {
                entry = new Entry(_firstColumns[term] + entry.Column, entry.Value);
            }
        }

        return buffer[..count];
    }

    /// <summary>
    /// Replaces the first entries of a buffer with their products with a factor's, and returns how many those are.
    /// </summary>
    private static int Multiply(Span<Entry> buffer, int count, Entry[] factor, int width)
    {
        for (var i = count - 1; i >= 0; i--)
        {
            var own = buffer[i];
            for (var j = 0; j < factor.Length; j++)
            {
                buffer[(i * factor.Length) + j] = new Entry((own.Column * width) + factor[j].Column, own.Value * factor[j].Value);
            }
        }

        return count * factor.Length;
    }

    /// <summary>A feature that the spec no longer has is in a slot past all the others, where it is absent.</summary>
    private static int SlotOf(Problem problem, Variable variable)
    {
        var features = variable.Side switch
        {
            Side.State => problem.StateFeatures.Features,
            Side.Action => problem.ActionFeatures.Features,
            _ => problem.Features,
        };
        return variable.Side == Side.Step
            ? 0
            : features.FirstOrDefault(feature => feature.Name == variable.Feature && feature.Kind == variable.Kind)?.Slot
                ?? int.MaxValue;
    }

    private static Entry[][] EncodeAll(Problem problem, Variable variable, int slot) => variable.Side switch
    {
        Side.State => [.. problem.States.Select((_, state) => variable.Encode(state, problem.StateFeatures[state].Values, slot))],
        Side.Action =>
            [.. problem.Actions.Select((_, action) => variable.Encode(action, problem.ActionFeatures[action].Values, slot))],
        Side.Step =>
            [.. Enumerable.Range(0, problem.Horizon).Select(step => variable.Encode(step, new FeatureValues([step], []), slot))],
        _ => [],
    };

    private Entry[] Of(int variable, ReadOnlySpan<int> items, Entry[][] context) =>
        _variables[variable].Side is var side and not Side.Context ? _known[variable][items[(int)side]] : context[variable];

    private int Matches(int[] factors, Entry[] first, Entry[] second)
    {
        var (own, other) = (((Variable.Levels)_variables[factors[0]]).Values, ((Variable.Levels)_variables[factors[1]]).Values);
        var matches = 0;
        foreach (var one in first)
        {
            foreach (var another in second)
            {
                matches += own[one.Column] == other[another.Column] ? 1 : 0;
            }
        }

        return matches;
    }
}
