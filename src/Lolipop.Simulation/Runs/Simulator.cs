using System.Diagnostics;
using Lolipop.Core.Learning;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;

namespace Lolipop.Simulation.Runs;

/// <summary>What one agent did in one seeded run.</summary>
/// <param name="Regret">The sum, over episodes, of the best policy's true value less the served policy's.</param>
/// <param name="MeanReward">The mean return that the episodes actually earned.</param>
/// <param name="Fits">The oracle calls made.</param>
/// <param name="Seconds">The time on one thread, the simulation's own included.</param>
/// <param name="Curve">The regret so far, at evenly spaced episodes ending with the last.</param>
internal sealed record Run(
    double Regret, double MeanReward, long Fits, double Seconds, IReadOnlyList<(int Episodes, double Regret)> Curve);

/// <summary>Plays episodes one after another, each reported before the next starts.</summary>
internal static class Simulator
{
    private const int CurvePoints = 100;

    /// <summary>Plays a run. Agents that get the same <paramref name="seed"/> meet the same contexts.</summary>
    public static Run Play(
        IEnvironment environment,
        Agent agent,
        int episodes,
        int seed,
        Action<int>? advance = null,
        CancellationToken cancellation = default)
    {
        var (clock, seeds) = (Stopwatch.StartNew(), new Random(seed));
        var (contexts, dynamics, choices) = (new Random(seeds.Next()), new Random(seeds.Next()), new Random(seeds.Next()));
        var (played, regret, earned, curve) = (0, 0.0, 0.0, new List<(int Episodes, double)>());
        foreach (var trial in environment.Trials(contexts).Take(episodes))
        {
            cancellation.ThrowIfCancellationRequested();
            var policy = agent.Choose(Situation.Of(environment.Problem, trial.Context, trial.Start, trial.Excluded), choices);
            var steps = trial.Play(policy, dynamics);
            agent.Observe(trial.Context, steps);
            regret += Math.Max(0, trial.BestValue - trial.Value(policy));
            earned += steps.Sum(step => step.Reward);
            if (++played * (long)CurvePoints >= (curve.Count + 1L) * episodes)
            {
                advance?.Invoke(played - (curve.Count == 0 ? 0 : curve[^1].Episodes));
                curve.Add((played, regret));
            }
        }

        return new Run(regret, earned / episodes, agent.Snapshot.Version, clock.Elapsed.TotalSeconds, curve);
    }
}
