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
    private readonly List<Candidate> _candidates = [new(plan.Greedy, default)];
    private readonly HashSet<Policy> _seen = [plan.Greedy];

    /// <summary>
    /// Adds, for each action of each route's target, the policy that follows the route, takes it and is greedy elsewhere.
    /// </summary>
    /// <param name="program">The program that the routes solve.</param>
    /// <param name="routes">The best routes to the target states.</param>
    /// <param name="search">Whether to finish with <see cref="LocalSearch"/>, as two different models need.</param>
    public void Add(CoverProgram program, Route[] routes, bool search)
    {
        var (allowed, kernels) = (program.Allowed, regretModel.Kernels(program.Layer));
        var visited = new double[(program.Layer + 1) * allowed.States];

        // Where everything is trusted, a route's policies go just where the route does.
        var occupancy = !search && program.TrustsAll(kernels) ? visited : new double[visited.Length];
        var most = _candidates.Count + Math.Min(allowed.Count, routes.Length * allowed.Actions);
        _candidates.EnsureCapacity(most);
        _seen.EnsureCapacity(most);
        foreach (var route in routes)
        {
            Occupancy.Fill(visited, route.Actions, program.Start, program.Trusted, allowed);
            var (actions, last) = (allowed[route.Target], route.Actions.Length + route.Target);
            var greedyRank = Array.IndexOf(actions, plan.Greedy.Table[last]);
            var (table, way) = (Array.Empty<ushort>(), default(Cost));
            for (var rank = 0; rank < actions.Length; rank++)
            {
                // Each action breaks the other ties its own way, so that a cold model favours no action at any step.
                // With no ties and no search, a route's policies differ in the last action alone.
                var isNewWay = rank == 0 || search || plan.HasTies;
                var turn = (rank - greedyRank + actions.Length) % actions.Length;
                table = isNewWay ? Follow(route, visited, turn) : [.. table];
                table[last] = (ushort)actions[rank];
                if (search)
                {
                    LocalSearch.Improve(program, regretModel, route.Target, table);
                }

                if (isNewWay)
                {
                    if (occupancy != visited)
                    {
                        Occupancy.Fill(occupancy, table, program.Start, kernels, allowed);
                    }

                    way = CostOf(table, occupancy, except: last);
                }

                Add(new Policy(allowed.States, table), way + CostAt(program.Layer, route.Target, table[last], occupancy[last]));
            }
        }
    }

    /// <summary>Adds a policy that is weighted by a given penalty, whatever its regret.</summary>
    public void AddRationed(Policy policy, double[] start, double penalty) =>
        Add(policy, CostOf(policy.Table, regretModel.Occupancy(policy, start), except: -1), penalty);

    /// <summary>Weights the policies. <paramref name="penalty"/> takes a policy's regret and that regret's variance.</summary>
    public PolicyCover Build(Func<double, double, double> penalty, int? start, double trustedShare)
    {
        var penalties = new double[_candidates.Count];
        for (var i = 0; i < penalties.Length; i++)
        {
            penalties[i] = _candidates[i].Penalty ?? penalty(_candidates[i].Cost.Regret, _candidates[i].Cost.Variance);
        }

        var (probabilities, weighted) = (InverseGapWeighting.Probabilities(penalties), new WeightedPolicy[penalties.Length]);
        for (var i = 0; i < weighted.Length; i++)
        {
            weighted[i] = new WeightedPolicy(_candidates[i].Policy, probabilities[i], _candidates[i].Cost.Regret);
        }

        return new PolicyCover(weighted, start, trustedShare);
    }

    private void Add(Policy policy, Cost cost, double? penalty = null)
    {
        if (_seen.Add(policy))
        {
            _candidates.Add(new Candidate(policy, cost, penalty));
        }
    }

    /// <summary>A table that takes a route's actions wherever the route goes, and is greedy elsewhere.</summary>
    private ushort[] Follow(Route route, double[] visited, int turn)
    {
        var table = plan.GreedyTable(turn);
        for (var cell = 0; cell < route.Actions.Length; cell++)
        {
            table[cell] = visited[cell] > 0 ? route.Actions[cell] : table[cell];
        }

        return table;
    }

    // The performance-difference identity: regret is Σ occupancy · gap, and the gaps after the target's layer are 0.
    private Cost CostOf(ReadOnlySpan<ushort> table, double[] occupancy, int except)
    {
        var cost = default(Cost);
        var greedy = plan.Greedy.Table;
        for (var cell = 0; cell < occupancy.Length; cell++)
        {
            if (table[cell] != greedy[cell] && cell != except)
            {
                var (step, state) = Math.DivRem(cell, regretModel.States);
                cost += CostAt(step, state, table[cell], occupancy[cell]);
            }
        }

        return cost;
    }

    private Cost CostAt(int step, int state, int action, double share)
    {
        var (allowed, greedy) = (regretModel.Allowed, plan.Greedy[step, state]);
        if (action == greedy || share == 0)
        {
            return default;
        }

        var gap = plan.Gap(step, state, action);
        var doubt = gapVariance?.Invoke(step, allowed.Pair(state, action), allowed.Pair(state, greedy), gap) ?? 0;
        return new Cost(share * gap, share * share * doubt);
    }

    private readonly record struct Candidate(Policy Policy, Cost Cost, double? Penalty = null);

    /// <summary>An estimated regret, and that estimate's variance.</summary>
    private readonly record struct Cost(double Regret, double Variance)
    {
        public static Cost operator +(Cost a, Cost b) => new(a.Regret + b.Regret, a.Variance + b.Variance);
    }
}
