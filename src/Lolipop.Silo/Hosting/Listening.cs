using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Lolipop.Storage;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace Lolipop.Silo.Hosting;

/// <summary>Where and how the HTTP server listens.</summary>
internal static class Listening
{
    /// <summary>Bounds the memory that idle or slow clients can hold.</summary>
    private const int MaxConnections = 20_000;

    public static void Listen(this IWebHostBuilder host, LolipopServerOptions options)
    {
        var urls = options.Urls.Split(';', StringSplitOptions.TrimEntries);
        var isSecure = Array.ConvertAll(urls, Check).Any(address => address.Scheme == Uri.UriSchemeHttps);
        host.UseKestrelCore().UseUrls(urls).ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
        });

        if (isSecure)
        {
            var (certificate, chain) = LoadCertificate(options);
            host.UseKestrelHttpsConfiguration().ConfigureKestrel(kestrel => kestrel.ConfigureHttpsDefaults(https =>
            {
                https.ServerCertificate = certificate;
                https.ServerCertificateChain = chain;
            }));
        }
    }

    private static BindingAddress Check(string url)
    {
        if (TryParse(url) is not { Scheme: "http" or "https", Port: >= 0 and <= IPEndPoint.MaxPort, PathBase: "" } address)
        {
            throw new SetupException(
                $"'{url}' isn't an address to listen on. Give one such as {LolipopServerOptions.DefaultUrls}.");
        }

        return address switch
        {
            { Host: "localhost", Port: 0 } =>
                throw new SetupException($"'{url}' can't take a free port. Use 127.0.0.1 for localhost."),
            { Host: "localhost" or "*" or "+" } => address,
            _ when IPAddress.TryParse(address.Host, out _) => address,

            // That is what Kestrel does with any other name, even a misspelling of localhost.
            _ => throw new SetupException(
                $"'{url}' would listen on every address. Give an IP address, localhost, or * if you mean that."),
        };
    }

    private static BindingAddress? TryParse(string url)
    {
        try
        {
            return BindingAddress.Parse(url);
        }
        catch (FormatException)
        {
            return null;
        }
    }

    private static (X509Certificate2 Certificate, X509Certificate2Collection Chain) LoadCertificate(LolipopServerOptions options)
    {
        var file = options.CertificateFile
            ?? throw new SetupException("An https address needs a certificate. Give it with --certificate.");
        try
        {
            var chain = new X509Certificate2Collection();
            chain.ImportFromPemFile(file);

            // Windows can't serve TLS from a key that was read from PEM until it has been through PKCS #12.
            using var read = X509Certificate2.CreateFromPemFile(file, options.CertificateKeyFile);
            return (X509CertificateLoader.LoadPkcs12(read.Export(X509ContentType.Pkcs12), password: null), chain);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new SetupException($"'{file}' and its key aren't a PEM certificate: {error.Message}", error);
        }
    }
}
