using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;
using Lolipop.Studies.Scenarios.Published;

namespace Lolipop.Studies.RewardFree;

/// <summary>How good an exploration job's plans are, and how well it knows its own error.</summary>
internal static class JobStudy
{
    private const int Seeds = 20;

    private static readonly string[] Worlds = ["lock", "riverswim", "dunning"];

    public static void Plans()
    {
        MarkdownTable.Header("World", "Exploration", "Value lost: mean", "Worst seed", "Stated value off by: mean", "Worst seed");
        foreach (var (name, uniform) in Worlds.SelectMany(_ => (bool[])[false, true], (name, uniform) => (name, uniform)))
        {
            var plans = Run(name, 6000, uniform, trial => trial.WorstPlan());
            MarkdownTable.Row(
                name,
                uniform ? "Uniform" : "Job",
                $"{plans.Average(plan => plan.Loss):F3}",
                $"{plans.Max(plan => plan.Loss):F3}",
                $"{plans.Average(plan => plan.Misstatement):F3}",
                $"{plans.Max(plan => plan.Misstatement):F3}");
        }
    }

    /// <summary>
    /// A job on Seats, with and without features. Its model is then planned on for the true revenue of each pair.
    /// </summary>
    public static void Features()
    {
        const int budget = 2000;
        MarkdownTable.Header("Seats", "Revenue lost", "Stated revenue off by");
        foreach (var seats in (Seats[])[new(), new(named: true)])
        {
            var (truth, start) = (seats.TruthOf(Context.Empty), seats.Problem.Start);
            var plans = Enumerable.Range(1, 5).AsParallel().AsOrdered().Select(seed =>
            {
                var agent = new LolipopAgent(
                    new Experiment(seats, budget, 1) { Options = { ["episodes"] = budget } }.CreateLearner(seed));
                Simulator.Play(seats, agent, budget, seed);
                var model = agent.Learner.Estimate(agent.Snapshot, Context.Empty);
                var plan = Planner.Solve(
                    model, (step, pair, next) => truth[step].Reward(pair) + model[step].Transitions.Expect(pair, next));
                return (Real: truth.Value(plan.Greedy, start), Stated: plan.Value(start));
            }).ToList();
            MarkdownTable.Row(
                seats.Problem.StateFeatures.IsEmpty ? "Without features" : "With features",
                $"{Planner.Solve(truth).Value(start) - plans.Average(plan => plan.Real):F2}",
                $"{plans.Average(plan => Math.Abs(plan.Stated - plan.Real)):F2}");
        }
    }

    public static void Error()
    {
        MarkdownTable.Header(
            "World", "Budget", "Error found", "× √budget", "`estimatedError`", "Covers it", "Covers the worst context");
        foreach (var (name, budget) in Worlds.SelectMany(_ => (int[])[1500, 6000, 24_000], (name, budget) => (name, budget)))
        {
            var runs = Run(name, budget, uniform: false, trial => (Found: trial.WorstErrors(), Estimated: trial.EstimatedError));
            var found = runs.Average(run => run.Found.Average());
            MarkdownTable.Row(
                name,
                $"{budget:N0}",
                $"{found:F3}",
                $"{found * Math.Sqrt(budget):F1}",
                $"{runs.Average(run => run.Estimated):F3}",
                $"{runs.Count(run => run.Estimated >= run.Found.Average())} of {Seeds}",
                $"{runs.Count(run => run.Estimated >= run.Found.Max())} of {Seeds}");
        }
    }

    private static List<T> Run<T>(string name, int budget, bool uniform, Func<JobTrial, T> measure)
    {
        var world = World.Named(name);
        return [.. Enumerable.Range(1, Seeds).AsParallel().AsOrdered()
            .Select(seed => measure(new JobTrial(world, budget, seed, uniform)))];
    }
}
