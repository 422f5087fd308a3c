using Lolipop.Core.Planning;

namespace Lolipop.Core.Covers;

/// <summary>
/// Finishes line 8 when reach and regret come from different models. The single-block program then only approximates the
/// regret, so this changes one action at a time, for as long as the exact ratio improves.
/// </summary>
internal static class LocalSearch
{
    /// <summary>
    /// Improves, in place, a policy's actions before the program's layer for reaching <paramref name="target"/>.
    /// </summary>
    public static void Improve(CoverProgram program, Mdp regretModel, int target, ushort[] table)
    {
        var kernels = regretModel.Kernels(program.Layer);
        while (BestChange(program, kernels, target, table) is var (cell, action))
        {
            table[cell] = (ushort)action;
        }
    }

    // Changing one action moves reach and regret by that cell's occupancy times the change in its value to go, exactly.
    private static (int Cell, int Action)? BestChange(CoverProgram program, Transitions[] kernels, int target, ushort[] table)
    {
        var (allowed, states, layer) = (program.Allowed, program.Allowed.States, program.Layer);
        var trusted = Occupancy.Of(table, program.Start, program.Trusted, allowed);
        var estimated = Occupancy.Of(table, program.Start, kernels, allowed);
        var reach = trusted[(layer * states) + target];
        var regret = estimated.Select((mass, cell) => mass * program.Plan.Gap(cell / states, cell % states, table[cell])).Sum();

        var (reachToGo, regretToGo) = (new double[states], new double[states]);
        reachToGo[target] = 1;
        regretToGo[target] = program.Plan.Gap(layer, target, table[(layer * states) + target]);
        var bestRatio = (1 + 1e-10) * reach / (allowed.Count + (program.Eta * regret));
        (int, int)? best = null;
        for (var step = layer - 1; step >= 0; step--)
        {
            var (reachAfter, regretAfter) = (reachToGo, regretToGo);
            (reachToGo, regretToGo) = (new double[states], new double[states]);
            for (var (state, cell) = (0, step * states); state < states; state++, cell++)
            {
                (reachToGo[state], regretToGo[state]) = ToGo(state, table[cell]);
                foreach (var action in allowed[state])
                {
                    var (newReach, newRegret) = ToGo(state, action);
                    var ratio = (reach + (trusted[cell] * (newReach - reachToGo[state])))
                        / (allowed.Count + (program.Eta * (regret + (estimated[cell] * (newRegret - regretToGo[state])))));
                    if (ratio > bestRatio)
                    {
                        (bestRatio, best) = (ratio, (cell, action));
                    }
                }
            }

            (double Reach, double Regret) ToGo(int state, int action) => (
                program.Trusted[step].Expect(allowed.Pair(state, action), reachAfter),
                program.Plan.Gap(step, state, action) + kernels[step].Expect(allowed.Pair(state, action), regretAfter));
        }

        return best;
    }
}
