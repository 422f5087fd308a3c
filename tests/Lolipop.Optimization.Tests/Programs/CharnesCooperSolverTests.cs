using Lolipop.Core.Covers;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Optimization.Programs;
using Lolipop.Simulation.Environments;

namespace Lolipop.Optimization.Tests.Programs;

public sealed class CharnesCooperSolverTests
{
    private static readonly double[] Etas = [0, 1, 30, 1000, 1e5];

    private readonly CharnesCooperSolver _solver = new();

    [Fact]
    public void Its_ratio_is_the_best_of_all_policies_and_its_route_attains_it()
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var mdp = SmallMdps.Random(new Random(seed), states: 3, actions: 2, horizon: 3);
            var program = ProgramFor(mdp, [0.7, 0.3, 0], layer: 1 + (seed % 2), Etas[seed % Etas.Length]);
            double RatioOf(Policy policy, int target) => mdp.Occupancy(policy, program.Start)[(program.Layer * 3) + target] /
                (6 + (program.Eta * SmallMdps.Total(mdp, policy, program.Start, program.Layer, program.Plan.Gap)));

            foreach (var route in _solver.Solve(program, program.Targets))
            {
                var best = SmallMdps.Policies(3, 2, 3).Max(policy => RatioOf(policy, route.Target));
                var followed = Policy.From(3, 3, (step, state) => route.Actions.ElementAtOrDefault((step * 3) + state));
                Assert.Equal(1, program.Ratio(route) / best, 1e-9);
                Assert.Equal(1, RatioOf(followed, route.Target) / best, 1e-9);
            }
        }
    }

    [Fact]
    public void It_agrees_with_Dinkelbach_on_random_problems()
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            var mdp = SmallMdps.Random(random, random.Next(2, 10), random.Next(2, 5), horizon: 6);
            AssertAgreement(ProgramFor(mdp, [1, .. new double[mdp.States - 1]], random.Next(1, 6), Etas[seed % Etas.Length]));
        }
    }

    [Theory]
    [InlineData("garnet")]
    [InlineData("frozenlake")]
    [InlineData("lock")]
    [InlineData("riverswim")]
    public void It_agrees_with_Dinkelbach_at_every_layer_of_a_world(string name)
    {
        var world = World.Named(name);
        var mdp = world.Truth(world.DrawContext(new Random(1)));
        foreach (var (layer, eta) in Enumerable.Range(1, mdp.Horizon - 1).SelectMany(_ => Etas, (layer, eta) => (layer, eta)))
        {
            AssertAgreement(ProgramFor(mdp, world.Problem.Start, layer, eta));
        }
    }

    [Fact]
    public void The_appendixs_program_with_separate_blocks_for_reach_and_regret_chooses_the_wrong_policy()
    {
        // From state 0, action 0 reaches state 1 with chance 0.9 at no regret, and action 1 for sure at a regret of 0.5.
        var allowed = ActionSets.All(2, 2);
        var first = SmallMdps.Layer(
            allowed, (_, action) => action == 0 ? [new(Outcome.Ended, 0.5, 0.1), new(1, 0.5, 0.9)] : [new(1, 0, 1)]);
        var program = ProgramFor(new Mdp(allowed, [first, new Forecast(allowed)]), [1, 0], layer: 1, eta: 1000);

        // No constraint joins the printed program's blocks, so each takes its own optimum.
        using var block = new OccupancyProgram(allowed, program.Start, []);
        block.Scale.SetBounds(1, 1);
        var claimedRegret = -block.Maximise((step, pair) => -program.Plan.Gaps(step)[pair]);
        var claimedReach = block.Maximise((_, pair) => first.Transitions.Expect(pair, [0, 1]));
        var printed = Array.IndexOf(block.Solution()[0], 1.0);
        var route = _solver.Solve(program, [1]).Single();

        Assert.Equal(1.0 / 4, claimedReach / (4 + (1000 * claimedRegret)));
        Assert.Equal(1, printed);
        Assert.Equal(1.0 / 504, program.Ratio(new Route(1, 1, program.Plan.Gap(0, 0, printed), [])), 12);
        Assert.Equal(0, route.Actions[0]);
        Assert.Equal(0.9 / 4, program.Ratio(route), 12);
    }

    private static CoverProgram ProgramFor(Mdp mdp, double[] start, int layer, double eta) =>
        mdp.Kernels(layer).Aggregate(
            new CoverProgram(mdp.Allowed, start, Planner.Solve(mdp), eta), (program, kernel) => program.Then(kernel));

    private void AssertAgreement(CoverProgram program)
    {
        var targets = program.Targets;
        foreach (var (linear, iterated) in _solver.Solve(program, targets).Zip(new DinkelbachSolver().Solve(program, targets)))
        {
            Assert.Equal(program.Ratio(iterated), program.Ratio(linear), (1e-7 * program.Ratio(iterated)) + 1e-14);
        }
    }
}
