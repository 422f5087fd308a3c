using Lolipop.Cli.Shell;
using Lolipop.Client;
using static Lolipop.Cli.Shell.Views;

namespace Lolipop.Cli.Learners;

/// <summary>A learner's replies, written for a person.</summary>
internal static class LearnerViews
{
    private const int CoverRows = 10;
    private const int DifferencesShown = 3;

    public static void Show(this Terminal terminal, LearnerStatus status)
    {
        terminal.WriteFacts(
            ("Learner", status.Name),
            ("Mode", Mode(status)),
            ("Episodes", Counts(status.Episodes)),
            ("Mean return", Number(status.MeanReturn)),
            ("Gain", status.Gain is { } gain ? $"{Interval(gain.Value, gain.Low, gain.High)} over the holdout" : null),
            ("Model", Model(status)),
            ("Fits", $"{status.OracleCalls:N0}" + (status.Oracle is { } oracle ? $", the latest by the {oracle} oracle" : "")),
            ("Schedule", $"epoch {status.Epoch}, segment {status.Segment}"),
            ("Ignored", Ignored(status)),
            ("Last fit failed", status.FitError));
        foreach (var diagnostic in status.Diagnostics)
        {
            terminal.WriteLine($"{Time(diagnostic.At)} {diagnostic.Kind}: {diagnostic.Detail}");
        }
    }

    public static void Show(this Terminal terminal, IReadOnlyList<LearnerStatus> learners) =>
        terminal.WriteList(
            learners,
            "There are no learners. Add one with 'lolipop learners create'.",
            ["Learner", "Mode", "Completed", "Open", "Mean return", "Model"],
            l => [l.Name, Mode(l), $"{l.Episodes.Completed:N0}", $"{l.Episodes.Open:N0}", Number(l.MeanReturn), Model(l)]);

    public static void Show(this Terminal terminal, IReadOnlyList<ModelInfo> models) =>
        terminal.WriteList(
            models,
            "The learner has made no fit yet.",
            ["Version", "Fitted", "Episodes", "Oracle"],
            model => [$"{model.Version}", Time(model.CreatedAt), $"{model.Episodes:N0}", model.Oracle ?? "-"]);

    public static void Show(this Terminal terminal, Evaluation evaluation)
    {
        terminal.WriteFacts(
            ("Value", evaluation.Value is { } value ? Interval(value, evaluation.Low, evaluation.High) : "unknown"),
            ("As logged", Number(evaluation.LoggedValue)),
            ("Method", evaluation.Method),
            ("Support", evaluation.Support),
            ("Episodes", $"{evaluation.Episodes:N0}, worth {evaluation.EffectiveSampleSize:N0} of the policy's own"));
        foreach (var warning in evaluation.Warnings)
        {
            terminal.WriteLine($"warning: {warning}");
        }
    }

    public static void Show(this Terminal terminal, Explanation explanation)
    {
        terminal.WriteLine(
            $"Model version {explanation.ModelVersion} expects {Number(explanation.Best.Value)} of its best policy:");
        terminal.Write(explanation.Best.Policy.ToTable());
        terminal.WriteLine("A start draws one of these policies:");
        var cover = explanation.Cover.OrderByDescending(entry => entry.Probability).ToList();
        var table = Tables.Create("Probability", "Estimated regret", "Where it differs from the best");
        foreach (var entry in cover.Take(CoverRows))
        {
            table.AddText(
                Percent(entry.Probability), Number(entry.EstimatedRegret), Differences(entry.Policy, explanation.Best.Policy));
        }

        if (cover.Count > CoverRows)
        {
            table.AddText(
                Percent(cover.Skip(CoverRows).Sum(entry => entry.Probability)), "", $"{cover.Count - CoverRows} more policies");
        }

        terminal.Write(table);
    }

    private static string Percent(double probability) => probability < 0.0001 ? "<0.01%" : $"{probability:0.00%}";

    private static string Differences(Policy policy, Policy best)
    {
        var changes = policy.Cells().Except(best.Cells()).ToList();
        var shown = changes.Take(DifferencesShown).Select(cell => $"step {cell.Step}, {cell.State}: {cell.Choice}");
        var rest = changes.Count > DifferencesShown ? $"; and {changes.Count - DifferencesShown} more" : "";
        return changes.Count == 0 ? "nowhere" : string.Join("; ", shown) + rest;
    }

    private static string? Ignored(LearnerStatus status) => status.Spec.TryGetProperty("ignore", out var periods)
        ? string.Join(
            ", ", periods.EnumerateArray().Select(period => $"{period.GetProperty("from")} to {period.GetProperty("to")}"))
        : null;

    private static string Mode(LearnerStatus status)
    {
        var mode = status.Spec.TryGetProperty("mode", out var named) ? named.GetString()! : "live";
        return mode == "live" && status.Spec.TryGetProperty("holdoutShare", out var share) && share.GetDouble() > 0
            ? $"live, {share.GetDouble():0.##%} held out"
            : mode;
    }

    private static string Model(LearnerStatus status) =>
        $"version {status.ModelVersion}" + (status.IsPinned ? $", pinned (the latest is {status.LatestModelVersion})" : "");
}
