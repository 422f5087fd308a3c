using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Client;

namespace Lolipop.Cli.Tenants;

/// <summary><c>lolipop keys</c>.</summary>
internal sealed class KeysCommand
{
    private readonly Command _group = new("keys", "Manage a tenant's keys, with LOLIPOP_ADMIN_KEY.");
    private readonly Argument<string> _tenant = new("tenant") { Description = "The tenant." };
    private readonly Terminal _terminal;
    private readonly Connection _connection;

    private KeysCommand(Terminal terminal)
    {
        _terminal = terminal;
        _connection = new Connection(_group, terminal);
        var role = CommonOptions.Choice<KeyRole>("--role", "What the key may do.");
        role.Required = true;
        var id = new Argument<string>("id") { Description = "The key's id." };
        _group.Add(new Command("create", "Make a key and print it. It is shown only once.") { _tenant, role }
            .Shows(terminal, (parsed, token) => Tenant(parsed).CreateKeyAsync(parsed.GetValue(role)!.Value, token), Show));
        _group.Add(new Command("list", "List a tenant's keys.") { _tenant }
            .Shows(terminal, (parsed, token) => Tenant(parsed).ListKeysAsync(token), ShowAll));
        _group.Add(new Command("revoke", "Revoke a key.") { _tenant, id }.Does(async (parsed, token) =>
        {
            await Tenant(parsed).RevokeKeyAsync(parsed.GetRequiredValue(id), token);
            terminal.Note($"Revoked key {parsed.GetValue(id)}.");
        }));
    }

    public static Command Create(Terminal terminal) => new KeysCommand(terminal)._group;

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
            ["Id", "Role", "Created"],
            key => [key.Id, Views.Word(key.Role), Views.Time(key.CreatedAt)]);
}
