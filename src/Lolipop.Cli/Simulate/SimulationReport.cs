using System.Globalization;
using Lolipop.Cli.Shell;
using Lolipop.Simulation.Runs;

namespace Lolipop.Cli.Simulate;

/// <summary>What <c>simulate</c> prints. The first of <paramref name="Learners"/> is Lolipop.</summary>
internal sealed record SimulationReport(string Name, int Episodes, int Seeds, IReadOnlyList<LearnerReport> Learners)
{
    public static SimulationReport Of(Experiment experiment, IEnumerable<Summary> summaries) => new(
        experiment.Environment.Name,
        experiment.Episodes,
        experiment.Seeds,
        [.. summaries.Select(summary => new LearnerReport(
            summary.Agent,
            summary.Regret.Mean,
            summary.Regret.StandardError,
            summary.WorstRegret,
            summary.MeanReward.Mean,
            summary.MeanReward.StandardError,
            summary.Fits,
            summary.Model,
            Math.Round(summary.EpisodesPerSecond)))]);

    public void Print(Terminal terminal, bool json)
    {
        if (json)
        {
            terminal.WriteJson(this);
            return;
        }

        var seeds = Seeds == 1 ? "one seed" : $"mean of {Seeds} seeds ± its standard error";
        terminal.WriteLine($"{Name}: {Episodes.ToString("N0", CultureInfo.InvariantCulture)} simulated episodes, {seeds}");
        var table = Tables.Create("Learner", "Regret", "Mean reward", "Fits", "Model", "Episodes/s");
        foreach (var learner in Learners)
        {
            table.AddText(
                learner.Name,
                new Estimate(learner.Regret, learner.RegretStandardError).Format("N1"),
                new Estimate(learner.MeanReward, learner.MeanRewardStandardError).Format("F4"),
                learner.Fits.ToString("N0", CultureInfo.InvariantCulture),
                learner.Model ?? "",
                learner.EpisodesPerSecond.ToString("N0", CultureInfo.InvariantCulture));
        }

        terminal.Write(table);
    }
}

/// <summary>One learner's means over the seeds. Standard errors are null for one seed.</summary>
internal sealed record LearnerReport(
    string Name,
    double Regret,
    double? RegretStandardError,
    double WorstRegret,
    double MeanReward,
    double? MeanRewardStandardError,
    double Fits,
    string? Model,
    double EpisodesPerSecond);
