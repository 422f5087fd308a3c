using System.CommandLine;
using System.Security.Cryptography;
using System.Text.Json;
using Lolipop.Cli.Shell;
using Lolipop.Cli.Worlds;
using Lolipop.Client;
using Lolipop.Silo.Hosting;
using Lolipop.Simulation.Environments;
using Microsoft.Extensions.Logging;
using Spectre.Console;

namespace Lolipop.Cli.Demo;

/// <summary><c>lolipop demo</c>: a real server, in a temporary folder, learns a simulated world over HTTP.</summary>
internal static class DemoCommand
{
    public const string Accent = "deeppink2";

    private const string Name = "dunning";

    public static Command Create(Terminal terminal)
    {
        var episodes = CommonOptions.Count("--episodes", "How many failed payments to simulate.", 6400, max: 1_000_000);
        var stay = new Option<bool>("--stay") { Description = "Keep the server up afterwards, to open its console." };
        return new Command("demo", "Watch a real server learn to recover failed payments.") { episodes, stay }
            .Does(async (parsed, token) =>
            {
                var data = Directory.CreateTempSubdirectory("lolipop-demo-");
                try
                {
                    await RunAsync(terminal, data.FullName, parsed.GetValue(episodes), parsed.GetValue(stay), token);
                }
                finally
                {
                    data.Delete(recursive: true);
                }
            });
    }

    private static async Task RunAsync(Terminal terminal, string data, int episodes, bool stay, CancellationToken token)
    {
        Introduce(terminal);
        var adminKey = RandomNumberGenerator.GetHexString(48);
        var options = new LolipopServerOptions
        {
            DataFolder = data,
            AdminKey = adminKey,
            Urls = "http://127.0.0.1:0",
            LogLevel = LogLevel.Error,
        };
        await using var server = await LolipopServer.StartAsync(options, token);
        var tenant = new LolipopClient(server.Url, adminKey).GetTenant("demo");
        await tenant.CreateOrUpdateAsync(cancellationToken: token);
        var key = (await tenant.CreateKeyAsync(KeyRole.Owner, token)).Key;

        await PlayAsync(terminal, new LolipopClient(server.Url, key).GetLearner(Name), episodes, token);
        if (!stay)
        {
            terminal.Screen.MarkupLine(
                "Next: [bold]lolipop demo --stay[/] to see this in the console, or [bold]lolipop serve[/].");
            return;
        }

        terminal.WriteLine($"Console: {server.Url}console/#/learners/{Name}?key={key}");
        terminal.WriteLine($"Tool:    export LOLIPOP_URL={server.Url} LOLIPOP_KEY={key}");
        terminal.WriteLine("Press Ctrl+C to stop the server and erase its data.");
        await server.WaitForShutdownAsync(token);
    }

    private static void Introduce(Terminal terminal) => terminal.Screen.MarkupLine($"""
        [bold {Accent}]Lolipop[/] [bold]learns to recover failed payments[/]

        A card is declined. You have four moves: wait, retry, email or give a discount.
        The best sequence depends on the customer, and the learner starts from nothing.
        The customers are simulated, so the optimum is known. The server is real.

        """);

    private static async Task PlayAsync(Terminal terminal, LearnerClient learner, int episodes, CancellationToken token)
    {
        var world = World.Named(Name);
        var spec = JsonSerializer.SerializeToElement(world.Spec()).With(("baseline", "retry"), ("holdoutShare", 0.1));
        await learner.CreateOrUpdateFromJsonAsync(spec, token);
        await new LearningCurve(terminal, new WorldTraffic(world, learner, new Random())).DrawAsync(episodes, token);

        terminal.Screen.MarkupLine(
            "\n[bold]What it learned[/], along the likeliest path while an invoice is unpaid:\n");
        await Customers.ShowAsync(terminal, world, learner, token);

        if ((await learner.GetStatusAsync(token)).Gain is { } gain)
        {
            terminal.Screen.MarkupLine("\nOne invoice in ten was held out and only ever retried. Against those, the learner");
            terminal.Screen.MarkupLine($"gained [bold]{Views.Interval(gain.Value, gain.Low, gain.High)}[/] per invoice.");
        }

        terminal.WriteLine();
    }
}
