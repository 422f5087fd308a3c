using Lolipop.Core.Learning;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.RewardFree;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;
using Lolipop.Studies.Evaluation;

namespace Lolipop.Studies.RewardFree;

/// <summary>One seeded exploration of a world, and its model beside the truth.</summary>
internal sealed class JobTrial
{
    private const int ContextsJudged = 10;

    private readonly double[] _start;
    private readonly List<(Mdp Truth, Mdp Model)> _contexts;

    /// <summary>Explores as a job does, or else with uniformly random actions and the same oracle.</summary>
    public JobTrial(World world, int budget, int seed, bool uniform = false)
    {
        var learner = new Experiment(world, budget, 1) { Options = { ["episodes"] = budget } }.CreateLearner(seed);
        var (episodes, final) = uniform ? ExploreUniformly(world, learner, budget, seed) : Explore(world, learner, budget, seed);
        EstimatedError = ExplorationResult.Of(learner, final, episodes).EstimatedError;

        // A world with few contexts is judged on all of them.
        var contexts = world.Trials(new Random(int.MaxValue - seed)).Take(1000).Select(trial => trial.Context)
            .Distinct().Take(ContextsJudged);
        (_start, _contexts) =
            (world.Problem.Start, [.. contexts.Select(context => (world.Truth(context), learner.Estimate(final, context)))]);
    }

    public double EstimatedError { get; }

    /// <summary>The largest error found over policies and rewards, in each context.</summary>
    public List<double> WorstErrors() =>
        _contexts.ConvertAll(context => new WorstCase(context.Truth, context.Model, _start).Find());

    /// <summary>
    /// Over all contexts and rewards "be in this state at this step": the most true value that a plan loses, and the furthest
    /// that its stated value is from its true one.
    /// </summary>
    public (double Loss, double Misstatement) WorstPlan()
    {
        var cells = Enumerable.Range(0, _contexts[0].Truth.Horizon * _contexts[0].Truth.States);
        var plans = _contexts.SelectMany(_ => cells, (context, cell) => Judge(context.Truth, context.Model, cell)).ToList();
        return (plans.Max(plan => plan.Loss), plans.Max(plan => plan.Off));
    }

    private (double Loss, double Off) Judge(Mdp truth, Mdp model, int cell)
    {
        var planned = WorstCase.Reaching(model, cell);
        var (real, stated) = (truth.Occupancy(planned, _start)[cell], model.Occupancy(planned, _start)[cell]);
        return (truth.Occupancy(WorstCase.Reaching(truth, cell), _start)[cell] - real, Math.Abs(stated - real));
    }

    private static (IReadOnlyList<Trajectory>, Snapshot) Explore(World world, Learner learner, int budget, int seed)
    {
        var agent = new LolipopAgent(learner);
        Simulator.Play(world, agent, budget, seed);
        return (agent.Episodes, agent.Snapshot);
    }

    private static (IReadOnlyList<Trajectory>, Snapshot) ExploreUniformly(World world, Learner learner, int budget, int seed)
    {
        var episodes = SimulatedLog.Uniform(world, budget, new Random(seed)).ConvertAll(episode => episode.Trajectory);
        return (episodes, learner.FitOnly(episodes));
    }
}
