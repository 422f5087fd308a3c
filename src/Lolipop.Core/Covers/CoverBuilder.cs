using Lolipop.Core.Planning;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Covers;

/// <summary>The variance of an estimated gap between a pair and the greedy pair of its step and state.</summary>
internal delegate double GapVariance(int step, int pair, int greedyPair, double gap);

/// <summary>Lines 7 to 10 of Algorithm 1: collects the greedy policy and one policy per target, then weights them.</summary>
/// <param name="regretModel">The model that <paramref name="plan"/> solves.</param>
/// <param name="plan">The gaps that regret is measured in, and the greedy policy.</param>
/// <param name="gapVariance">How uncertain the gaps are, where the tuning knows.</param>
internal sealed class CoverBuilder(Mdp regretModel, Plan plan, GapVariance? gapVariance = null)
{
    private readonly List<Candidate> _candidates = [new(plan.Greedy, 0, 0)];
    private readonly HashSet<Policy> _seen = [plan.Greedy];

    /// <summary>
    /// Adds, for each action of each route's target, the policy that follows the route, takes it and is greedy elsewhere.
    /// </summary>
    /// <param name="program">The program that the routes solve.</param>
    /// <param name="routes">The best routes to the target states.</param>
    /// <param name="search">Whether to finish with <see cref="LocalSearch"/>, as two different models need.</param>
    public void Add(CoverProgram program, IEnumerable<Route> routes, bool search)
    {
        var allowed = program.Allowed;
        var kernels = regretModel.Kernels(program.Layer);
        foreach (var route in routes)
        {
            var visited = Occupancy.Of(route.Actions, program.Start, program.Trusted, allowed);
            var actions = allowed[route.Target];
            var greedyRank = Array.IndexOf(actions, plan.Greedy[program.Layer, route.Target]);
            double[]? occupancy = null;
            for (var rank = 0; rank < actions.Length; rank++)
            {
                // Each action breaks the other ties its own way, so that a cold model favours no action at any step.
                var table = plan.GreedyTable(turn: (rank - greedyRank + actions.Length) % actions.Length);
                for (var cell = 0; cell < route.Actions.Length; cell++)
                {
                    table[cell] = visited[cell] > 0 ? route.Actions[cell] : table[cell];
                }

                table[route.Actions.Length + route.Target] = (ushort)actions[rank];
                if (search)
                {
                    LocalSearch.Improve(program, regretModel, route.Target, table);
                }

                var policy = new Policy(allowed.States, table);
                if (_seen.Add(policy))
                {
                    // The last action doesn't change the occupancy, so a route's policies usually share it.
                    occupancy = occupancy is null || search || plan.HasTies
                        ? Occupancy.Of(table, program.Start, kernels, allowed)
                        : occupancy;
                    _candidates.Add(Assess(policy, occupancy));
                }
            }
        }
    }

    /// <summary>Adds a policy that is weighted by a given penalty, whatever its regret.</summary>
    public void AddRationed(Policy policy, double[] start, double penalty)
    {
        if (_seen.Add(policy))
        {
            _candidates.Add(Assess(policy, regretModel.Occupancy(policy, start)) with { Penalty = penalty });
        }
    }

    /// <summary>Weights the policies. <paramref name="penalty"/> takes a policy's regret and that regret's variance.</summary>
    public PolicyCover Build(Func<double, double, double> penalty, int? start, double trustedShare)
    {
        double[] penalties = [.. _candidates.Select(entry => entry.Penalty ?? penalty(entry.Regret, entry.Variance))];
        var weighted = _candidates.Zip(
            InverseGapWeighting.Probabilities(penalties),
            (entry, probability) => new WeightedPolicy(entry.Policy, probability, entry.Regret));
        return new PolicyCover([.. weighted], start, trustedShare);
    }

    // The performance-difference identity: regret is Σ occupancy · gap, and the gaps after the target's layer are 0.
    private Candidate Assess(Policy policy, double[] occupancy)
    {
        var (allowed, regret, variance) = (regretModel.Allowed, 0.0, 0.0);
        for (var cell = 0; cell < occupancy.Length; cell++)
        {
            var (action, greedy) = (policy.Table[cell], plan.Greedy.Table[cell]);
            if (action != greedy && occupancy[cell] > 0)
            {
                var (step, state) = Math.DivRem(cell, allowed.States);
                var (share, gap) = (occupancy[cell], plan.Gap(step, state, action));
                var doubt = gapVariance?.Invoke(step, allowed.Pair(state, action), allowed.Pair(state, greedy), gap) ?? 0;
                regret += share * gap;
                variance += share * share * doubt;
            }
        }

        return new Candidate(policy, regret, variance);
    }

    private readonly record struct Candidate(Policy Policy, double Regret, double Variance, double? Penalty = null);
}
