using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Lolipop.Cli;
using Lolipop.Cli.Shell;
using Lolipop.Silo.Hosting;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cluster.Tests.Operations;

public sealed class ServeTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [FactNeeding(Need.Signals)]
    public async Task A_server_makes_a_private_admin_key_keeps_its_folder_to_itself_and_drains_on_SIGTERM()
    {
        await using var server = new ServerProcess(
            ["--data", _folder.Path, "--drain-seconds", "50"], new Dictionary<string, string> { ["LOLIPOP_ADMIN_KEY"] = "" });
        await server.StartAsync();
        var keyFile = _folder.PathTo("admin-key");
        var key = (await File.ReadAllTextAsync(keyFile)).Trim();
        Assert.Contains(keyFile, server.Process.Output);
        Assert.DoesNotContain(key, server.Process.Output);
        Assert.True(
            OperatingSystem.IsWindows() || File.GetUnixFileMode(keyFile) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));

        Assert.Contains("in use by another", await FailAsync($"serve --data {_folder.Path}"));
        Assert.Contains(
            "already in use", await FailAsync($"serve --data {_folder.PathTo("other")} --urls http://{server.Url.Authority}"));

        await server.Process.SignalAsync("TERM");
        await Eventually.TrueAsync(async () => !await server.IsReadyAsync());
        await server.CallAsync(HttpMethod.Put, "/v1/tenants/late", key, "{}");
    }

    [Theory]
    [InlineData("serve --cluster-id a", "Add --storage azure")]
    [InlineData("serve --silo-port 11112", "Add --storage azure")]
    [InlineData("serve --storage azure", "needs --cluster-id")]
    [InlineData("serve --storage azure --cluster-id a", "LOLIPOP_ADMIN_KEY is not set")]
    [InlineData("serve --storage azure --cluster-id a --silo-address pod", "must be an IP address")]
    [InlineData("serve --urls nonsense", "'nonsense'")]
    [InlineData("serve --urls http://127.0.0.1:99999", "'http://127.0.0.1:99999'")]
    [InlineData("serve --urls http://lolipop.invalid:0", "every address")]
    [InlineData("serve --urls https://127.0.0.1:0", "--certificate")]
    [InlineData("backup a.backup --storage azure --cluster-id a", "LOLIPOP_AZURE_STORAGE is not set")]
    [InlineData("restore absent.backup", "no file 'absent.backup'")]
    public async Task A_wrong_setting_is_explained_in_one_line(string command, string explanation) =>
        Assert.Contains(explanation, await FailAsync($"{command} --data {_folder.Path}"));

    [Fact]
    public async Task The_commands_back_up_a_folder_and_restore_it_to_another()
    {
        SqliteDatabase.OpenFolder(_folder.PathTo("old")).Dispose();
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null, _ => null);

        Assert.Equal(0, await Tool.RunAsync(["backup", _folder.PathTo("a.backup"), "--data", _folder.PathTo("old")], terminal));
        Assert.Equal(0, await Tool.RunAsync(["restore", _folder.PathTo("a.backup"), "--data", _folder.PathTo("new")], terminal));

        Assert.True(File.Exists(Path.Combine(_folder.PathTo("new"), "lolipop.db")));
    }

    [Fact]
    public async Task With_a_certificate_a_server_speaks_TLS()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        await File.WriteAllTextAsync(_folder.PathTo("tls.crt"), certificate.ExportCertificatePem());
        await File.WriteAllTextAsync(_folder.PathTo("tls.key"), key.ExportPkcs8PrivateKeyPem());
        await using var server = await LolipopServer.StartAsync(new()
        {
            DataFolder = _folder.Path,
            AdminKey = "key",
            Urls = "https://127.0.0.1:0",
            CertificateFile = _folder.PathTo("tls.crt"),
            CertificateKeyFile = _folder.PathTo("tls.key"),
        });

        using var http = new HttpClient(
            new HttpClientHandler { ServerCertificateCustomValidationCallback = (_, shown, _, _) => certificate.Equals(shown) });
        using var reply = await http.GetAsync(new Uri(server.Url, "/healthz"));

        Assert.Equal(HttpStatusCode.OK, reply.StatusCode);
        Assert.Contains("trusts its certificate", await FailAsync($"tenants list --url {server.Url} --key key"));
    }

    private static async Task<string> FailAsync(string command)
    {
        using var error = new StringWriter();
        using var limit = new CancellationTokenSource(Eventually.Limit);
        Assert.NotEqual(0, await Tool.RunAsync(command.Split(' '), new Terminal(TextWriter.Null, error, _ => null), limit.Token));
        return Assert.Single(error.ToString().Trim().Split('\n'));
    }
}
