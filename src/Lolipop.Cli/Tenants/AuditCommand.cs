using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Client;

namespace Lolipop.Cli.Tenants;

/// <summary><c>lolipop audit</c>.</summary>
internal static class AuditCommand
{
    public static Command Create(Terminal terminal)
    {
        var limit = CommonOptions.Count("--limit", "The most events to show.", defaultValue: 100, max: 1000);
        var cursor = new Option<string>("--cursor") { Description = "Go on from an earlier page." };
        var command = new Command("audit", "Show who changed what in the tenant, newest first.") { limit, cursor };
        var connection = new Connection(command, terminal);
        return command.Shows(
            terminal,
            (parsed, token) => connection.Client(parsed).GetAuditAsync(parsed.GetValue(limit), parsed.GetValue(cursor), token),
            page => Show(terminal, page));
    }

    private static void Show(Terminal terminal, AuditPage page)
    {
        terminal.WriteList(page.Events, "There are no events.", ["Time", "Key", "Action", "Target", "Changes"], Row);
        if (page.Next is not null)
        {
            terminal.Note($"For older events, add --cursor {page.Next}.");
        }
    }

    private static string[] Row(AuditEvent entry) =>
    [
        Views.Time(entry.Time),
        entry.KeyId,
        entry.Confirmed ? entry.Action : $"{entry.Action} (unconfirmed)",
        entry.Target,
        string.Join('\n', entry.Changes.Select(Describe)),
    ];

    private static string Describe(FieldChange change) =>
        $"{change.Field}: {change.From?.ToString() ?? "none"} -> {change.To?.ToString() ?? "none"}";
}
