using Lolipop.Simulation.Environments;
using Lolipop.Studies.Evaluation;
using Lolipop.Studies.RewardFree;

namespace Lolipop.Optimization.Tests.Studies;

/// <summary>Short seeded forms of the studies of jobs and evaluation, which fail when either gets clearly worse.</summary>
public sealed class QuickStudyTests
{
    [Fact]
    public void A_job_learns_to_reach_every_door_of_the_lock_where_uniform_exploration_does_not()
    {
        var world = World.Named("lock");

        var (loss, misstatement) = new JobTrial(world, budget: 6000, seed: 1).WorstPlan();

        Assert.InRange(loss, 0, 0.02);
        Assert.InRange(misstatement, 0, 0.08);
        Assert.InRange(new JobTrial(world, budget: 6000, seed: 1, uniform: true).WorstPlan().Misstatement, 0.08, 1);
    }

    [Fact]
    public void A_jobs_error_falls_with_the_root_of_its_budget_and_its_estimate_covers_it_closely()
    {
        var world = World.Named("lock");

        Assert.InRange(MeanError(1500) / MeanError(24_000), 2.5, 6.5);

        double MeanError(int budget)
        {
            var runs = Enumerable.Range(1, 5).Select(seed => new JobTrial(world, budget, seed))
                .Select(trial => (Found: trial.WorstErrors().Average(), Estimated: trial.EstimatedError))
                .ToList();
            Assert.All(runs, run => Assert.InRange(run.Estimated, run.Found, 1));
            Assert.InRange(runs.Average(run => run.Estimated), 0, 15 * runs.Average(run => run.Found));
            return runs.Average(run => run.Found);
        }
    }

    [Theory]
    [InlineData("winback", false)]
    [InlineData("lock", true)]
    public void Intervals_cover_the_truth_on_uniform_logs_and_on_a_learners_own(string world, bool ownLog)
    {
        var verdicts = IntervalStudy.Run(new IntervalTrial(World.Named(world)), ownLog, episodes: 2000, seeds: 10);

        Assert.InRange(IntervalStudy.CoveredShare(verdicts), 0.9, 1);
        Assert.InRange(verdicts.Where(verdict => verdict.Policy == "best").Average(verdict => verdict.Width), 0, 0.4);
    }
}
