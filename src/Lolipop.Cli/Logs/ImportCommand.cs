using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Client;
using Lolipop.Logs.Importing;

namespace Lolipop.Cli.Logs;

/// <summary><c>lolipop import</c>. The server reads the file, so the tool, the SDK and curl all get the same result.</summary>
internal static class ImportCommand
{
    public static Command Create(Terminal terminal)
    {
        var name = new Argument<string>("learner") { Description = "The learner's name." };
        var idPrefix =
            new Option<string>("--id-prefix") { Description = "Text put before every id, for files that each count from 1." };
        var dryRun = new Option<bool>("--dry-run") { Description = "Check the file and change nothing." };
        var command = new Command("import", "Teach a learner from a log. Importing a file twice counts it once.") { name };
        var log = new LogOptionsBinder(command);
        command.Add(idPrefix);
        command.Add(dryRun);
        var connection = new Connection(command, terminal);

        return command.Shows(terminal, ImportAsync, result => Print(terminal, result));

        async Task<ImportResult> ImportAsync(ParseResult parsed, CancellationToken cancellation)
        {
            var options =
                ForServer(log.Read(parsed)) with { IdPrefix = parsed.GetValue(idPrefix), DryRun = parsed.GetValue(dryRun) };
            var learner = connection.Client(parsed).GetLearner(parsed.GetRequiredValue(name));
            await using var file = await log.OpenAsync(parsed, cancellation);
            return await learner.ImportAsync(file, options, cancellation);
        }
    }

    private static ImportOptions ForServer(LogOptions options) => new()
    {
        EpisodeColumn = options.Roles[Role.Episode],
        StepColumn = options.Roles[Role.Step],
        StateColumn = options.Roles[Role.State],
        ActionColumn = options.Roles[Role.Action],
        RewardColumn = options.Roles[Role.Reward],
        ProbabilityColumn = options.Roles[Role.Probability],
        TimeColumn = options.Roles[Role.Time],
        HoldoutColumn = options.Roles[Role.Holdout],
        NextColumn = options.Roles[Role.Next],
        OfferColumn = options.Roles[Role.Offer],
        ExcludeColumn = options.Roles[Role.Exclude],
        PdropColumn = options.Roles[Role.Pdrop],
        FeatureColumns = options.Features,
        Encoding = options.Table.Encoding,
        Separator = options.Table.Separator,
        DecimalMark = options.Table.Decimal,
        Dates = options.Table.Dates,
    };

    private static void Print(Terminal terminal, ImportResult result)
    {
        terminal.WriteLine(
            $"{(result.DryRun ? "Would import" : "Imported")} {result.Imported} of {result.Episodes} episodes, "
            + $"from {result.Rows} rows.");
        Mention(result.Duplicates, "Episodes that the learner already had");
        Mention(result.UnfinishedEpisodes, "Episodes that were unfinished when the log was made");
        Mention(result.SkippedRows, "Lines that are no rewarded decision");
        Mention(result.Episodes - result.EpisodesWithProbabilities, "Episodes that lack probabilities, which evaluation needs");
        List(result.IgnoredColumns, "Ignored columns");
        List(result.MissingFeatures, "Features that the log lacks");
        foreach (var warning in result.Warnings)
        {
            terminal.Note(warning);
        }

        void Mention(long count, string what) => List(count > 0 ? [$"{count}"] : [], what);

        void List(IReadOnlyList<string> items, string what)
        {
            if (items.Count > 0)
            {
                terminal.WriteLine($"{what}: {string.Join(", ", items)}");
            }
        }
    }
}
