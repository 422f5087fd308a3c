using System.Numerics.Tensors;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;

namespace Lolipop.Studies.Evaluation;

/// <summary>One evaluation beside the policy's true value.</summary>
internal sealed record Verdict(string Policy, PolicyValue Estimate, double Truth)
{
    public bool Covers => Estimate.Low - 1e-9 <= Truth && Truth <= Estimate.High + 1e-9;

    public double Width => Estimate.High - Estimate.Low;
}

/// <summary>Evaluates each one-action policy, the uniform policy and "best" on seeded logs of a world.</summary>
internal sealed class IntervalTrial
{
    private const int ContextsForTruth = 10_000;

    /// <summary>
    /// The best policy differs from log to log, so its truth is the optimum less its mean regret in fewer contexts.
    /// </summary>
    private const int ContextsForRegret = 200;

    private readonly World _world;
    private readonly List<(Context Context, int Count, Mdp Truth)> _contexts;
    private readonly List<(string Name, TargetPolicy Policy, double Truth)> _fixed = [];
    private readonly double _optimum;

    public IntervalTrial(World world)
    {
        var (problem, random) = (world.Problem, new Random(0));
        _world = world;
        _contexts = [.. Enumerable.Range(0, ContextsForTruth).CountBy(_ => world.DrawContext(random))
            .Select(c => (c.Key, c.Value, world.Truth(c.Key)))];
        foreach (var (action, name) in problem.Actions.Index())
        {
            var always = Policy.From(problem.Horizon, problem.States.Count, (_, _) => action);
            Add(name, RandomizedPolicy.Of(always, problem.Actions.Count));
        }

        Add("uniform", RandomizedPolicy.Uniform(problem.Horizon, problem.Allowed));
        _optimum = Mean(ContextsForTruth, (_, truth) => Planner.Solve(truth).Value(problem.Start));
    }

    public List<Verdict> Run(bool ownLog, int episodes, int seed)
    {
        var (learner, random) = (new Experiment(_world, episodes, 1).CreateLearner(seed), new Random(seed));
        var log = ownLog
            ? SimulatedLog.OfLearner(_world, learner, episodes, random)
            : SimulatedLog.Uniform(_world, episodes, random);
        var evaluator = new PolicyEvaluator(learner, log);

        // "best" is judged against the policy that the learner would serve after learning from the whole log.
        var model = learner.FitOnly([.. log.Select(episode => episode.Trajectory)]);
        var regret = Mean(ContextsForRegret, (context, truth) =>
            ValueOf(TargetPolicies.Best(truth, Offer.Everything)!, truth)
            - ValueOf(TargetPolicies.Best(learner.Estimate(model, context), Offer.Everything)!, truth));
        return [.. _fixed.Append((Name: "best", Policy: TargetPolicies.Best, Truth: _optimum - regret))
            .Select(target => new Verdict(target.Name, evaluator.Evaluate(target.Policy), target.Truth))];
    }

    private void Add(string name, RandomizedPolicy policy) =>
        _fixed.Add((name, TargetPolicies.Fixed(policy), Mean(ContextsForTruth, (_, truth) => ValueOf(policy, truth))));

    private double ValueOf(RandomizedPolicy policy, Mdp truth) =>
        TensorPrimitives.Dot(_world.Problem.Start, policy.Values(truth, (step, pair) => truth[step].Reward(pair))[0]);

    private double Mean(int contexts, Func<Context, Mdp, double> value) =>
        _contexts.Take(contexts).Sum(c => c.Count * value(c.Context, c.Truth)) / _contexts.Take(contexts).Sum(c => c.Count);
}
