using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;

namespace Lolipop.Core.Covers;

/// <summary>A policy's penalty in <see cref="InverseGapWeighting"/>.</summary>
/// <param name="regret">Its estimated regret.</param>
/// <param name="share">Its share of the importance of all the cover's policies.</param>
internal delegate double Penalty(double regret, double share);

/// <summary>
/// How many times its usual share a policy gets that aims at an action in a state at a step. Focus is at the other policies'
/// expense, and urgency is besides. The larger counts.
/// </summary>
internal delegate (double Focus, double Urgency) Attention(int step, int state, int action);

/// <summary>Lines 7 to 10 of Algorithm 1: collects the greedy policy and one policy per target, then weights them.</summary>
/// <param name="regretModel">The model that <paramref name="plan"/> solves.</param>
/// <param name="plan">The gaps that regret is measured in, and the greedy policy.</param>
/// <param name="attention">Which targets matter more than their reach says, where the tuning knows.</param>
internal sealed class CoverBuilder(Mdp regretModel, Plan plan, Attention? attention = null)
{
    /// <summary>
    /// The tables that break ties in other ways may have this many cells together, which bounds a stored decision.
    /// </summary>
    private const int MostTurnedCells = 8192;

    /// <summary>Room for the policies of a small problem, which spares its cover the time of growing.</summary>
    private const int UsualPolicies = 40;

    private readonly List<Candidate> _candidates =
        new(UsualPolicies) { new(new Variant(plan.Greedy, 0, plan.Greedy.Table[0]), Regret: 0) };

    private readonly Dictionary<ulong, Policy> _tables = new() { [0] = plan.Greedy };
    private readonly HashSet<ulong> _seen = new(UsualPolicies) { 0 };
    private SharedTable?[]? _turned;
    private double _importance;

    public int Count => _candidates.Count;

    private ActionSets Allowed => regretModel.Allowed;

    /// <summary>
    /// Adds, for each action of each route's target, the policy that follows the route, takes it and is greedy elsewhere.
    /// </summary>
    /// <param name="program">The program that the routes solve.</param>
    /// <param name="routes">The best routes to the target states.</param>
    /// <param name="search">Whether to finish with <see cref="LocalSearch"/>, as two different models need.</param>
    /// <param name="importance">How much a target that is reached for sure matters.</param>
    public void Add(CoverProgram program, Route[] routes, bool search, double importance = 1)
    {
        var kernels = regretModel.Kernels(program.Layer);
        var visited = new double[(program.Layer + 1) * Allowed.States];

        // Where everything is trusted, a route's policies go just where the route does.
        var occupancy = !search && program.TrustsAll(kernels) ? visited : new double[visited.Length];
        var turns = Turns(program.Layer == 0 ? 1 : routes.Length);
        foreach (var route in routes)
        {
            Occupancy.Fill(visited, route.Actions, program.Start, program.Trusted, Allowed);
            var (actions, last) = (Allowed[route.Target], route.Actions.Length + route.Target);
            var ways = new (SharedTable Table, double Regret, double Reach)?[turns];
            foreach (var action in actions)
            {
                // Each action breaks the other ties its own way, so that a cold model favours no action at any step.
                var turn = turns == 1 ? 0 : TurnOf(last, action) % turns;
                var (table, regret, reach) = search ? Travel(turn, action) : ways[turn] ??= Travel(turn, action);
                regret += reach * plan.Gap(program.Layer, route.Target, action);
                Add(table, last, action, regret, importance * Math.Sqrt(reach));
            }

            (SharedTable, double, double) Travel(int turn, int action)
            {
                var table = Follow(route, visited, turn);
                if (search)
                {
                    table[last] = (ushort)action;
                    LocalSearch.Improve(program, regretModel, route.Target, table);
                    table[last] = plan.Greedy.Table[last];
                }

                if (occupancy != visited)
                {
                    Occupancy.Fill(occupancy, table, program.Start, kernels, Allowed);
                }

                return (Share(table), RegretOf(table.AsSpan(0, route.Actions.Length), occupancy), occupancy[last]);
            }
        }
    }

    /// <summary>
    /// Adds, for each action in a cell that the greedy policy reaches, the policy that takes it and is greedy elsewhere. Being
    /// greedy on the way costs no regret, so these need no program.
    /// </summary>
    public void AddDeviations(int cell, double occupancy)
    {
        var (step, state) = Math.DivRem(cell, Allowed.States);
        foreach (var action in Allowed[state])
        {
            var gap = plan.Gap(step, state, action);
            var table = step == 0 && gap == 0 ? Turned(TurnOf(cell, action) % Turns(1)) : new SharedTable(plan.Greedy, 0);
            Add(table, cell, action, occupancy * gap, Math.Sqrt(occupancy));
        }
    }

    /// <summary>Adds a policy that is weighted by a given penalty, whatever its regret.</summary>
    public void AddRationed(Policy policy, double[] occupancy, double penalty)
    {
        var table = Share([.. policy.Table]);
        if (_seen.Add(table.Hash))
        {
            _candidates.Add(
                new Candidate(new Variant(table.Policy, 0, policy.Table[0]), RegretOf(policy.Table, occupancy), Fixed: penalty));
        }
    }

    public PolicyCover Build(Penalty penalty, int? start, double trustedShare)
    {
        var (variants, regrets, penalties) = (new Variant[Count], new double[Count], new double[Count]);
        for (var i = 0; i < Count; i++)
        {
            var candidate = _candidates[i];
            variants[i] = candidate.Variant;
            regrets[i] = candidate.Regret;
            penalties[i] = i == 0 ? 0 : candidate.Fixed ?? penalty(candidate.Regret, candidate.Importance / _importance);
        }

        return new PolicyCover(variants, InverseGapWeighting.Probabilities(penalties), regrets, start, trustedShare);
    }

    private void Add(SharedTable table, int cell, int action, double regret, double importance)
    {
        if (_seen.Add(table.Hash - HashOf(cell, table.Policy.Table[cell]) + HashOf(cell, action)))
        {
            var (focus, urgency) = attention?.Invoke(cell / Allowed.States, cell % Allowed.States, action) ?? (1, 1);
            importance = Math.Max(importance, 1e-9);
            _importance += importance * focus;
            _candidates.Add(new Candidate(new(table.Policy, cell, action), regret, importance * Math.Max(focus, urgency)));
        }
    }

    /// <summary>How many ways of breaking ties each of so many routes may have.</summary>
    private int Turns(int routes) => plan.HasTies
        ? Math.Min(
            Allowed.Actions, Math.Max(routes == 1 ? 2 : 1, MostTurnedCells / plan.Greedy.Table.Length / Math.Max(1, routes)))
        : 1;

    /// <summary>How many places an action comes after the greedy one, among those of a cell's state.</summary>
    private int TurnOf(int cell, int action)
    {
        var actions = Allowed[cell % Allowed.States];
        var greedyRank = Array.BinarySearch(actions, (int)plan.Greedy.Table[cell]);
        return (Array.BinarySearch(actions, action) - greedyRank + actions.Length) % actions.Length;
    }

    private SharedTable Turned(int turn) => (_turned ??= new SharedTable?[Turns(1)])[turn] ??= Share(plan.GreedyTable(turn));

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

    // The performance-difference identity: regret is Σ occupancy · gap.
    private double RegretOf(ReadOnlySpan<ushort> table, double[] occupancy)
    {
        var (regret, greedy) = (0.0, plan.Greedy);
        for (var cell = 0; cell < table.Length; cell++)
        {
            if (table[cell] != greedy.Table[cell])
            {
                regret += occupancy[cell] * plan.Gap(cell / Allowed.States, cell % Allowed.States, table[cell]);
            }
        }

        return regret;
    }

    /// <summary>The cover's one copy of a table.</summary>
    private SharedTable Share(ushort[] table)
    {
        var (policy, hash) = (new Policy(Allowed.States, table), 0UL);
        foreach (var cell in policy.CellsUnlike(plan.Greedy))
        {
            hash += HashOf(cell, table[cell]);
        }

        return new SharedTable(_tables.TryAdd(hash, policy) ? policy : _tables[hash], hash);
    }

    /// <summary>A policy's hash is the sum of this over its cells, so a variant's follows from its table's.</summary>
    private ulong HashOf(int cell, int action) =>
        action == plan.Greedy.Table[cell] ? 0 : Draw.Mix((ulong)cell << 16, (ulong)action);

    private readonly record struct SharedTable(Policy Policy, ulong Hash);

    private readonly record struct Candidate(Variant Variant, double Regret, double Importance = 0, double? Fixed = null);
}
