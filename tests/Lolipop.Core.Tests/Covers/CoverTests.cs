using Lolipop.Core.Covers;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Core.Tests.Planning;

namespace Lolipop.Core.Tests.Covers;

public class CoverTests
{
    private static readonly DinkelbachSolver Solver = new();

    [Fact]
    public void With_one_model_the_cover_holds_the_best_of_all_policies_for_every_target() => Seeded.Check(40, random =>
    {
        var mdp = RandomMdp.Draw(random, RandomMdp.Allowed(random, 3, 2), horizon: 3);
        var program = Program(random, mdp, mdp, layer: random.Next(3), zeta: double.PositiveInfinity);

        Assert.All(Shares(program, mdp, search: false), share => Assert.Equal(1, share, 1e-9));
    });

    [Fact]
    public void With_two_models_local_search_finds_the_best_of_all_policies_nearly_always()
    {
        var (plain, searched) = (new List<double>(), new List<double>());
        Seeded.Check(120, random =>
        {
            var allowed = ActionSets.All(3, 2);
            var (reach, regret) = (RandomMdp.Draw(random, allowed, horizon: 3), RandomMdp.Draw(random, allowed, horizon: 3));
            var program = Program(random, reach, regret, layer: 1 + random.Next(2), zeta: 3000);
            plain.AddRange(Shares(program, regret, search: false));
            searched.AddRange(Shares(program, regret, search: true));
        });

        Assert.InRange(searched.Count(share => share > 1 - 1e-9) / (double)searched.Count, 0.98, 1);
        Assert.InRange(searched.Average(), Math.Max(0.998, plain.Average() + 0.001), 1 + 1e-9);
    }

    [Fact]
    public void Vector_lanes_agree_with_the_scalar_form() => Seeded.Check(30, random =>
    {
        var mdp = RandomMdp.Draw(random, RandomMdp.Allowed(random, 5 + random.Next(30), 4), horizon: 6);
        var program = Program(random, mdp, mdp, layer: 1 + random.Next(5), zeta: 1e7);
        var targets = program.Targets;

        foreach (var (vector, scalar) in Solver.Solve(program, targets).Zip(new ScalarDinkelbachSolver().Solve(program, targets)))
        {
            Assert.Equal(1, program.Ratio(vector) / program.Ratio(scalar), 1e-9);
            Assert.Equal(
                vector.Reach,
                Occupancy.Of(vector.Actions, program.Start, program.Trusted, mdp.Allowed)[^(mdp.States - vector.Target)],
                1e-12);
        }
    });

    [Fact]
    public void Trusted_occupancy_never_exceeds_estimated_occupancy()
    {
        var clipped = 0;
        Seeded.Check(40, random =>
        {
            var mdp = RandomMdp.Draw(random, RandomMdp.Allowed(random, 3, 2), horizon: 3);
            var program = Program(random, mdp, mdp, layer: 2, zeta: Math.Pow(10, 1 + (3 * random.NextDouble())));
            foreach (var policy in RandomMdp.AllPolicies(mdp.Allowed, 3))
            {
                var lost = mdp.Occupancy(policy, program.Start)
                    .Zip(Occupancy.Of(policy.Table, program.Start, program.Trusted, mdp.Allowed), (a, b) => a - b);
                Assert.All(lost, mass => Assert.True(mass > -1e-15));
                clipped += lost.Count(mass => mass > 1e-9);
            }
        });

        Assert.NotEqual(0, clipped);
    }

    [Fact]
    public void A_transition_is_trusted_exactly_when_the_best_ratio_times_its_probability_reaches_one_over_zeta() =>
        Seeded.Check(30, random =>
    {
        const double zeta = 150;
        var mdp = RandomMdp.Draw(random, ActionSets.All(3, 2), horizon: 3);
        var first = Program(random, mdp, mdp, layer: 0, zeta);
        var trusted = TrustedOccupancy.Extend(first, 1, mdp, zeta, Solver);

        // The first layer has no untrusted past, so the definition can be applied to it by enumeration.
        foreach (var (state, action) in Enumerable.Range(0, 6).Select(pair => Math.DivRem(pair, 2)))
        {
            var ratio = RandomMdp.AllPolicies(mdp.Allowed, 3).Max(policy => ExactRatio(first, mdp, policy, state, action));
            var pair = mdp.Allowed.Pair(state, action);
            Assert.Equal(
                mdp[0].Transitions[pair].ToArray().Where(edge => ratio * edge.Probability >= 1 / zeta),
                trusted.Trusted[0][pair].ToArray());
        }
    });

    [Theory]
    [InlineData(300)]
    [InlineData(1e5)]
    [InlineData(1e30)]
    [InlineData(double.PositiveInfinity)]
    public void A_cover_is_a_set_with_exact_regrets_and_inverse_gap_probabilities(double zeta) => Seeded.Check(60, random =>
    {
        var mdp = RandomMdp.Draw(random, RandomMdp.Allowed(random, 4, 3), horizon: 4);
        var program = Program(random, mdp, mdp, layer: random.Next(4), zeta);

        var policies = Cover(program, mdp, search: false).Policies;

        Assert.Equal(policies.Count, policies.Select(entry => entry.Policy).Distinct().Count());
        Assert.InRange(policies.Count, 1, mdp.Allowed.Count + 1);
        Assert.Equal(1, policies.Sum(entry => entry.Probability), 1e-12);
        Assert.All(policies, entry =>
        {
            Assert.Equal(
                program.Plan.Value(program.Start) - RandomMdp.Value(mdp, entry.Policy, program.Start), entry.Regret, 1e-10);
            Assert.Equal(1 / policies[0].Probability, (1 / entry.Probability) - (program.Eta * entry.Regret), 1e-6);
        });
    });

    [Fact]
    public void Inverse_gap_weights_match_a_worked_example()
    {
        // 1/λ + 1/(λ + 1.5) = 1 at λ = 1.5.
        Assert.Equal([2.0 / 3, 1.0 / 3], InverseGapWeighting.Probabilities([0, 1.5]), (a, b) => Math.Abs(a - b) < 1e-12);
        Assert.Equal([1.0], InverseGapWeighting.Probabilities([0]));
    }

    internal static CoverProgram Program(Random random, Mdp reach, Mdp regret, int layer, double zeta)
    {
        var first = new CoverProgram(
            reach.Allowed,
            RandomMdp.Start(random, reach.States),
            Planner.Solve(regret),
            Math.Pow(10, 3 * random.NextDouble()));
        return TrustedOccupancy.Extend(first, layer, reach, zeta, Solver);
    }

    internal static PolicyCover Cover(CoverProgram program, Mdp regretModel, bool search)
    {
        var builder = new CoverBuilder(regretModel, program.Plan);
        builder.Add(program, TrustedOccupancy.Routes(program, Solver), search);
        return builder.Build(
            (regret, _) => program.Eta * regret, Array.IndexOf(program.Start, 1.0) is var start and >= 0 ? start : null, 1);
    }

    /// <summary>For each reachable target, the best exact ratio in the cover over the best among all policies.</summary>
    private static IEnumerable<double> Shares(CoverProgram program, Mdp regretModel, bool search)
    {
        var (cover, all) =
            (Cover(program, regretModel, search).Policies, RandomMdp.AllPolicies(program.Allowed, regretModel.Horizon).ToList());
        var regrets = all.ToDictionary(policy => policy, policy => Regret(program, regretModel, policy));
        return
            from state in program.Targets
            from action in program.Allowed[state]
            select cover.Max(entry => Ratio(program, entry.Policy, regrets[entry.Policy], state, action))
                / all.Max(policy => Ratio(program, policy, regrets[policy], state, action));
    }

    private static double ExactRatio(CoverProgram program, Mdp regretModel, Policy policy, int state, int action) =>
        Ratio(program, policy, Regret(program, regretModel, policy), state, action);

    private static double Regret(CoverProgram program, Mdp model, Policy policy) =>
        program.Plan.Value(program.Start) - RandomMdp.Value(model, policy, program.Start);

    private static double Ratio(CoverProgram program, Policy policy, double regret, int state, int action) =>
        policy[program.Layer, state] != action
            ? 0
            : RandomMdp.Reach(program.Trusted, program.Allowed, policy, program.Start, state)
                / (program.Allowed.Count + (program.Eta * regret));
}
