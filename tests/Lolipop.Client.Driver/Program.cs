// Makes the calls of sdks/scenarios.json with the .NET SDK. Its arguments are the URL, the key and the options.
using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Client;
using Lolipop.Client.Driver;

if (Environment.Version.Major != 8)
{
    throw new InvalidOperationException($"The driver is meant to run on .NET 8, but this is {Environment.Version}.");
}

var client = new LolipopClient(new Uri(args[0]), args[1], ReadOptions(JsonNode.Parse(args[2])!));
while (Console.ReadLine() is { } line)
{
    var step = JsonNode.Parse(line)!;
    object result;
    try
    {
        result = new { value = await new Calls(client, step).MakeAsync() };
    }
    catch (LolipopException failure)
    {
        result = new { error = Calls.Describe(failure) };
    }
    catch (BrokenDoorException)
    {
        result = new { error = new { kind = "BrokenDoor" } };
    }

    Console.WriteLine(JsonSerializer.Serialize(result, Calls.Json));
}

static LolipopClientOptions ReadOptions(JsonNode given)
{
    var options = new LolipopClientOptions();
    options.MaxRetries = (int?)given["maxRetries"] ?? options.MaxRetries;
    options.IncludePolicy = (bool?)given["includePolicy"] ?? options.IncludePolicy;
    options.RetryDelay = Time("retryDelayMs") ?? options.RetryDelay;
    options.AttemptTimeout = Time("attemptTimeoutMs") ?? options.AttemptTimeout;
    options.FallbackAfter = Time("fallbackAfterMs") ?? options.FallbackAfter;
    return options;

    TimeSpan? Time(string name) => (double?)given[name] * TimeSpan.FromMilliseconds(1);
}
