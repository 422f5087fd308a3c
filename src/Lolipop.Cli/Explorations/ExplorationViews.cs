using Lolipop.Cli.Shell;
using Lolipop.Client;
using static Lolipop.Cli.Shell.Views;

namespace Lolipop.Cli.Explorations;

/// <summary>An exploration job's replies, written for a person.</summary>
internal static class ExplorationViews
{
    public static void Show(this Terminal terminal, ExplorationStatus job) =>
        terminal.WriteFacts(
            ("Job", job.Name),
            ("Status", Word(job.Status)),
            ("Budget", $"{job.Budget:N0} episodes"),
            ("Episodes", Counts(job.Episodes)),
            ("Fits", $"{job.OracleCalls:N0}"),
            ("Estimated error", job.EstimatedError is { } error ? Number(error) : null),
            ("Accuracy", job.Accuracy is { } accuracy ? Verdict(accuracy) : null),
            ("Last fit failed", job.FitError));

    public static void Show(this Terminal terminal, IReadOnlyList<ExplorationStatus> jobs) =>
        terminal.WriteList(
            jobs,
            "There are no jobs. Add one with 'lolipop explore submit'.",
            ["Job", "Status", "Completed", "Budget", "Estimated error"],
            job => [job.Name, Word(job.Status), $"{job.Episodes.Completed:N0}", $"{job.Budget:N0}", Number(job.EstimatedError)]);

    public static void Show(this Terminal terminal, Plan plan)
    {
        terminal.WriteFacts(
        [
            ("Value", Number(plan.Value)),
            ("Estimated error", $"{Number(plan.EstimatedError)}, for rewards that total at most 1"),
            .. plan.Constraints.Select((constraint, index) => (
                $"Cost of {constraint.Name ?? $"constraint {index}"}",
                (string?)$"{Number(constraint.ExpectedCost)}, of at most {Number(constraint.AtMost)}")),
        ]);
        terminal.Write(plan.Policy.ToTable());
    }

    private static string Verdict(ExplorationAccuracy accuracy) =>
        (accuracy.Enough ? "the budget was enough" : "the budget was too small")
        + (accuracy is { Enough: false, EpisodesNeeded: { } needed } ? $", and about {needed:N0} episodes would do" : "")
        + $" (the paper's bound is {accuracy.PaperEpisodes:0.0e0})";
}
