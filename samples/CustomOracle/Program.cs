using CustomOracle;
using Lolipop.Silo.Hosting;
using Microsoft.Extensions.Configuration;

var settings = new ConfigurationBuilder().AddEnvironmentVariables().AddCommandLine(args).Build();

// Every silo that opens this data must register the oracle, since it alone can read its models.
await using var server = await LolipopServer.StartAsync(new LolipopServerOptions
{
    Urls = settings["urls"] ?? "http://127.0.0.1:5091",
    DataFolder = settings["data"] ?? "lolipop-custom",
    AdminKey = settings["LOLIPOP_ADMIN_KEY"] ?? throw new InvalidOperationException("Set LOLIPOP_ADMIN_KEY to a long secret."),
    Oracles = [new FadingOracle(halfLife: 500)],
});

Console.WriteLine($"Listening on {server.Url}");
await server.WaitForShutdownAsync();
