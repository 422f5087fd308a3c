using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Lolipop.Cli.Shell;
using Lolipop.Client;

namespace Lolipop.Cli.Tenants;

/// <summary><c>lolipop keys</c>.</summary>
internal sealed class KeysCommand
{
    private static readonly string[] TimeFormats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd"];

    private readonly Command _group = new("keys", "Manage a tenant's keys, with LOLIPOP_ADMIN_KEY.");
    private readonly Argument<string> _tenant = new("tenant") { Description = "The tenant." };
    private readonly Terminal _terminal;
    private readonly Connection _connection;

    private KeysCommand(Terminal terminal)
    {
        _terminal = terminal;
        _connection = new Connection(_group, terminal);
        var id = new Argument<string>("id") { Description = "The key's id." };
        _group.Add(CreateKey());
        _group.Add(new Command("list", "List a tenant's keys.") { _tenant }
            .Shows(terminal, (parsed, token) => Tenant(parsed).ListKeysAsync(token), ShowAll));
        _group.Add(new Command("revoke", "Revoke a key.") { _tenant, id }.Does(async (parsed, token) =>
        {
            await Tenant(parsed).RevokeKeyAsync(parsed.GetRequiredValue(id), token);
            terminal.Note($"Revoked key {parsed.GetValue(id)}.");
        }));
    }

    public static Command Create(Terminal terminal) => new KeysCommand(terminal)._group;

    private static string Time(DateTimeOffset? time) => time is null ? "-" : Views.Time(time.Value);

    private static DateTimeOffset? ReadTime(ArgumentResult result)
    {
        var text = result.Tokens[^1].Value;
        var culture = CultureInfo.InvariantCulture;
        if (!DateTimeOffset.TryParseExact(text, TimeFormats, culture, DateTimeStyles.AssumeUniversal, out var at))
        {
            result.AddError($"--expires-at is '{text}', but must be written like 2030-01-31 or 2030-01-31T09:00:00Z.");
        }

        return at;
    }

    private Command CreateKey()
    {
        var role = CommonOptions.Choice<KeyRole>("--role", "What the key may do.");
        role.Required = true;
        var name = new Option<string>("--name") { Description = "What the key is for." };
        var expiry = new Option<DateTimeOffset?>("--expires-at")
        {
            Description = "When it stops working, in UTC unless an offset is given.",
            HelpName = "TIME",
            CustomParser = ReadTime,
        };
        return new Command("create", "Make a key and print it. It is shown only once.") { _tenant, role, name, expiry }
            .Shows(_terminal, (parsed, token) => Tenant(parsed).IssueKeyAsync(Read(parsed), token), Show);

        KeyRequest Read(ParseResult parsed) =>
            new() { Role = parsed.GetValue(role)!.Value, Name = parsed.GetValue(name), ExpiresAt = parsed.GetValue(expiry) };
    }

    private TenantClient Tenant(ParseResult parsed) =>
        _connection.AdminClient(parsed).GetTenant(parsed.GetRequiredValue(_tenant));

    // The secret stands alone on standard output, so that a shell can capture it.
    private void Show(NewKey key)
    {
        _terminal.WriteLine(key.Key);
        _terminal.Note($"Made {Views.Word(key.Role)} key {key.Id}. Store it now: it is never shown again.");
    }

    private void ShowAll(IReadOnlyList<KeyInfo> keys) =>
        _terminal.WriteList(
            keys,
            "The tenant has no keys. Make one with 'lolipop keys create'.",
            ["Id", "Role", "Created", "Expires", "Last used", "Name"],
            key =>
                [key.Id, Views.Word(key.Role), Time(key.CreatedAt), Time(key.ExpiresAt), Time(key.LastUsedAt), key.Name ?? ""]);
}
