using Lolipop.Core.Covers;
using Lolipop.Core.Planning;

namespace Lolipop.Core.Tests.Covers;

/// <summary>Dinkelbach iteration one target at a time, which the vectorised solver is tested and timed against.</summary>
internal sealed class ScalarDinkelbachSolver : ICoverSolver
{
    public string Name => "scalar";

    public Route[] Solve(CoverProgram program, int[] targets)
    {
        var states = program.Allowed.States;
        var greedy = Occupancy.Of(program.Plan.Greedy.Table, program.Start, program.Trusted, program.Allowed)[^states..];
        var toGo = new (double Reach, double Regret)[(program.Layer + 1) * states];
        return Array.ConvertAll(targets, target =>
        {
            var actions = program.Plan.Greedy.Table[..(program.Layer * states)].ToArray();
            for (var ratio = greedy[target] / program.Allowed.Count; ;)
            {
                var route = BestAtPrice(program, target, ratio * program.Eta, toGo, actions);
                if (program.Ratio(route) <= ratio * (1 + 1e-12))
                {
                    return route;
                }

                ratio = program.Ratio(route);
            }
        });
    }

    private static Route BestAtPrice(
        CoverProgram program, int target, double price, (double Reach, double Regret)[] toGo, ushort[] actions)
    {
        var (allowed, states) = (program.Allowed, program.Allowed.States);
        toGo.AsSpan(^states..).Clear();
        toGo[^(states - target)].Reach = 1;
        for (var step = program.Layer - 1; step >= 0; step--)
        {
            var next = toGo.AsSpan((step + 1) * states, states);
            var gaps = program.Plan.Gaps(step);
            foreach (var state in program.Reachable(step))
            {
                var (cell, best) = ((step * states) + state, double.NegativeInfinity);
                foreach (var action in allowed[state])
                {
                    var (reach, regret) = (0.0, gaps[allowed.Pair(state, action)]);
                    foreach (var edge in program.Trusted[step][allowed.Pair(state, action)])
                    {
                        reach += edge.Probability * next[edge.Next].Reach;
                        regret += edge.Probability * next[edge.Next].Regret;
                    }

                    if (reach - (price * regret) > best)
                    {
                        (best, toGo[cell], actions[cell]) = (reach - (price * regret), (reach, regret), (ushort)action);
                    }
                }
            }
        }

        var total = (Reach: 0.0, Regret: 0.0);
        foreach (var state in program.Reachable(0))
        {
            total.Reach += program.Start[state] * toGo[state].Reach;
            total.Regret += program.Start[state] * toGo[state].Regret;
        }

        return new Route(target, total.Reach, total.Regret, actions);
    }
}
