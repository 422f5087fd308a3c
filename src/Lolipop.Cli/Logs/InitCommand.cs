using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Logs.Drafting;
using Lolipop.Logs.Text;

namespace Lolipop.Cli.Logs;

/// <summary><c>lolipop init</c>: the spec goes to standard output, and what to check about it to standard error.</summary>
internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new Command("init", "Draft a learner's spec from a log. It needs no server.");
        var log = new LogOptionsBinder(command);
        var actionFeatures = new Option<string>("--action-features")
        {
            Description = "A table of items, with a row of features for each action.",
            HelpName = "FILE",
        };
        command.Add(actionFeatures);
        command.SetAction(async (parsed, cancellation) =>
        {
            await using var file = await log.OpenAsync(parsed, cancellation);
            await using var items = parsed.GetValue(actionFeatures) is { } path ? TextFile.OpenBytes(path) : null;
            var draft = SpecDraft.Of(file, log.Read(parsed), items, cancellation);
            terminal.WriteJson(draft.Spec);
            foreach (var note in draft.Notes)
            {
                terminal.Note(note);
            }
        });
        return command;
    }
}
