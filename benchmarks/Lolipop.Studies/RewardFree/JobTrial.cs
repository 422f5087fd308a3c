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
        var contexts = world.Trials(new Random(int.MaxValue - seed)).Take(1000).Select(trial => trial.Context).Distinct().Take(ContextsJudged);
        (_start, _contexts) = (world.Problem.Start, [.. contexts.Select(context => (world.Truth(context), learner.Estimate(final, context)))]);
    }

    public double EstimatedError { get; }

    /// <summary>The largest error found over policies and rewards, in each context.</summary>
    public List<double> WorstErrors() => _contexts.ConvertAll(context => new WorstCase(context.Truth, context.Model, _start).Find());

    /// <summary>
    /// Over all contexts and rewards "be in this state at this step": the most true value that a plan loses, and the furthest
    /// that its stated value is from its true one.
    /// </summary>
    public (double Loss, double Misstatement) WorstPlan()
    {
        var plans = _contexts.SelectMany(context => Enumerable.Range(0, context.Truth.Horizon * context.Truth.States).Select(cell =>
        {
            var planned = WorstCase.Reaching(context.Model, cell);
            var (real, stated) = (context.Truth.Occupancy(planned, _start)[cell], context.Model.Occupancy(planned, _start)[cell]);
            return (Loss: context.Truth.Occupancy(WorstCase.Reaching(context.Truth, cell), _start)[cell] - real, Off: Math.Abs(stated - real));
        })).ToList();
        return (plans.Max(plan => plan.Loss), plans.Max(plan => plan.Off));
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
