using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;
using Lolipop.Simulation.Environments;

namespace Lolipop.Studies.Scenarios;

/// <summary>
/// A simulated problem written as code, for what a world file can't say: any dynamics, change, offers and logs.
/// </summary>
internal abstract class Scenario : IEnvironment
{
    private const int MostRememberedContexts = 256;

    public virtual string Name => GetType().Name;

    public Problem Problem => field ??= SpecReader.ReadLearner(JsonSerializer.SerializeToElement(Spec())).Problem;

    public virtual int Episodes => 12_000;

    protected virtual bool DependsOnStep => false;

    public JsonObject Spec() => JsonSerializer.SerializeToNode(Structure())!.AsObject();

    /// <summary>The spec's <c>stateFeatures</c> and <c>actionFeatures</c>, for the runs that give them.</summary>
    public JsonObject Features() => JsonSerializer.SerializeToNode(Description())!.AsObject();

    /// <summary>The episodes that are imported before the first is played.</summary>
    public virtual IEnumerable<Trajectory> Log(Random random) => [];

    public IEnumerable<Trial> Trials(Random random)
    {
        var remembered = new Dictionary<(Context, int), Truth>();
        for (var episode = 0; ; episode++)
        {
            var context = Draw(random);
            var excluded = Excluded(episode, random);
            var key = (context, Era(episode));
            var truth = excluded is [] ? remembered.GetValueOrDefault(key) : null;
            truth ??= Solve(context, Era(episode), excluded);
            if (excluded is [] && remembered.Count < MostRememberedContexts)
            {
                remembered[key] = truth;
            }

            yield return new ScenarioTrial(this, truth, Start(context, random)) { Excluded = excluded };
        }
    }

    /// <summary>The MDP that a context truly faces in the first episode.</summary>
    public Mdp TruthOf(Context context) => Solve(context, era: 0, []).Mdp;

    protected static double Sigmoid(double logit) => 1 / (1 + Math.Exp(-logit));

    /// <summary>Ends the episode, with one reward by some chance and otherwise with none.</summary>
    protected static Outcome[] Pays(double chance, double reward = 1) =>
        [new(Outcome.Ended, reward, chance), new(Outcome.Ended, 0, 1 - chance)];

    protected static Outcome[] Surely(int next, double reward) => [new(next, reward, 1)];

    protected static string[] Numbered(int first, int count, string prefix = "") =>
        [.. Enumerable.Range(first, count).Select(number => $"{prefix}{number}")];

    /// <summary>The chances of 0 to <paramref name="top"/>, which stands for itself or more.</summary>
    protected static double[] Poisson(double mean, int top)
    {
        var chances = new double[top + 1];
        for (var count = 0; count < top; count++)
        {
            chances[count] = count == 0 ? Math.Exp(-mean) : chances[count - 1] * mean / count;
        }

        chances[top] = Math.Max(0, 1 - chances.Sum());
        return chances;
    }

    /// <summary>The spec, as an object with its fields.</summary>
    protected abstract object Structure();

    protected virtual object Description() => new();

    protected virtual Context Draw(Random random) => Context.Empty;

    protected virtual int Start(Context context, Random random) => Problem.DefaultStart!.Value;

    /// <summary>The actions that an episode isn't offered, ascending.</summary>
    protected virtual int[] Excluded(int episode, Random random) => [];

    /// <summary>A number that changes whenever the dynamics do.</summary>
    protected virtual int Era(int episode) => 0;

    protected abstract Outcome[] Follows(Moment at, int state, int action);

    /// <summary>Noise of mean 0 that is added to an outcome's reward.</summary>
    protected virtual double Noise(Outcome outcome, Random random) => 0;

    /// <summary>A context from each feature's value, in the spec's order.</summary>
    protected Context ContextOf(params object[] values)
    {
        var builder = new ContextBuilder(Problem);
        foreach (var (feature, value) in Problem.Features.Zip(values))
        {
            builder.Set(feature, Convert.ToString(value, System.Globalization.CultureInfo.InvariantCulture)!);
        }

        return builder.Build();
    }

    private Truth Solve(Context context, int era, int[] excluded)
    {
        var allowed = Problem.Allowed.Without(excluded);
        var mdp = DependsOnStep
            ? new Mdp(allowed, [.. Enumerable.Range(0, Problem.Horizon).Select(Layer)])
            : Mdp.Stationary(allowed, Layer(0), Problem.Horizon);
        return new Truth(new Moment(context, 0, era), mdp, Planner.Solve(mdp));

        Forecast Layer(int step)
        {
            var forecast = new Forecast(allowed);
            foreach (var (state, action) in allowed.Pairs.Select(pair => Math.DivRem(pair, allowed.Actions)))
            {
                forecast.Set(state, action, Follows(new Moment(context, step, era), state, action), Evidence.Certain);
            }

            return forecast;
        }
    }

    /// <summary>What the dynamics may depend on besides the state and the action.</summary>
    protected readonly record struct Moment(Context Context, int Step, int Era)
    {
        public double Number(int slot = 0) => Context.Values.NumberAt(slot);

        public string Category(int slot = 0) => Context.Values.CategoryAt(slot)!;
    }

    private sealed record Truth(Moment First, Mdp Mdp, Plan Plan);

    private sealed class ScenarioTrial(Scenario scenario, Truth truth, int start) : Trial(truth.First.Context, start)
    {
        public override double BestValue => truth.Plan.Value(0, Start);

        public override double Value(Policy policy) => truth.Mdp.Value(policy, scenario.Problem.StartingIn(Start));

        public override Outcome Act(int step, int state, int action, Random random)
        {
            var outcomes = scenario.Follows(truth.First with { Step = step }, state, action);
            var drawn = outcomes[random.Choose<Outcome>(outcomes, outcome => outcome.Probability)];
            return drawn with { Reward = drawn.Reward + scenario.Noise(drawn, random) };
        }
    }
}
