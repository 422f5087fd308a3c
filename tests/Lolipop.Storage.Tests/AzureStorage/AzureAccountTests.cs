using Lolipop.Storage.AzureStorage;

namespace Lolipop.Storage.Tests.AzureStorage;

/// <summary>These only make clients, and send nothing.</summary>
public sealed class AzureAccountTests
{
    [Fact]
    public void An_account_url_gives_both_endpoints()
    {
        var account = AzureAccount.Parse("https://acme.blob.example.invalid", _ => "identity");

        Assert.Equal(
            ("acme.blob.example.invalid", "acme.table.example.invalid"), (account.Blobs.Uri.Host, account.Tables.Uri.Host));
    }

    [Theory]
    [InlineData(null, "is not set")]
    [InlineData("AccountKey=secret", "isn't a connection string")]
    [InlineData("secret", "isn't a connection string")]
    [InlineData("http://acme.blob.example.invalid", "not of the form")]
    [InlineData("https://acme.blob.example.invalid/?sig=secret", "not of the form")]
    [InlineData("https://acme.blob.example.invalid", "AZURE_TENANT_ID is not set")]
    public void A_bad_setting_is_named_and_not_repeated(string? setting, string message)
    {
        var error = Assert.Throws<SetupException>(() => AzureAccount.Parse(setting, _ => null));

        Assert.Contains("LOLIPOP_AZURE_STORAGE", error.Message);
        Assert.Contains(message, error.Message);
        Assert.DoesNotContain("secret", error.ToString());
    }
}
