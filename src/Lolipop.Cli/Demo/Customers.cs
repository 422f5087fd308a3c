using System.Text.Json;
using Lolipop.Cli.Shell;
using Lolipop.Cli.Worlds;
using Lolipop.Client;
using Lolipop.Core.Planning;
using Lolipop.Core.Problems;
using Lolipop.Simulation.Environments;
using Spectre.Console;

namespace Lolipop.Cli.Demo;

/// <summary>Asks the learner what it would do for a few customers, and holds each answer against the truth.</summary>
internal static class Customers
{
    private static readonly (int Months, int Amount, string Plan, string Method)[] Examples =
    [
        (28, 6500, "team", "card"),
        (9, 4900, "pro", "wallet"),
        (18, 2800, "free", "debit"),
    ];

    public static async Task ShowAsync(Terminal terminal, World world, LearnerClient learner, CancellationToken token)
    {
        foreach (var (months, amount, plan, method) in Examples)
        {
            var context = JsonSerializer.SerializeToElement(new { tenure_months = months, amount, plan, method });
            var policy = world.TableOf((await learner.ExplainAsync(context, cancellationToken: token)).Best.Policy);
            var trial = world.TrialOf(ContextJson.Read(world.Problem, context), world.Problem.DefaultStart!.Value);
            var steps = LikeliestUnpaidPath(world, trial, policy)
                .Select(world.NamesOf)
                .Select(step => $"[grey]{step.State}:[/] [{DemoCommand.Accent}]{step.Action}[/]");
            terminal.Screen.MarkupLine(
                $"  [bold]${amount / 100} by {method}, {plan} plan, {months} months in[/]"
                + $" [grey](returns {trial.Value(policy):0.00}; the optimum is {trial.BestValue:0.00})[/]");
            terminal.Screen.MarkupLine($"    {string.Join(" → ", steps)}");
        }
    }

    private static IEnumerable<Step> LikeliestUnpaidPath(World world, Trial trial, Core.Problems.Policy policy)
    {
        var dynamics = world.Dynamics;
        var state = trial.Start;
        for (var step = 0; step < policy.Horizon; step++)
        {
            var action = policy[step, state];
            yield return new Step(state, action, 0);
            state = dynamics.Outcomes(state, action, dynamics.Terms(trial.Context, step), new Outcome[dynamics.Width]).ToArray()
                .Where(outcome => outcome.Next != Outcome.Ended)
                .MaxBy(outcome => outcome.Probability).Next;
        }
    }
}
