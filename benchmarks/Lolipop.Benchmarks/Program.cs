using Lolipop.Benchmarks.Load;
using Lolipop.Benchmarks.Service;

// Each benchmark prints the Markdown table that the docs quote.
Dictionary<string, Func<Scale, Task>> benchmarks = new()
{
    ["starts"] = Throughput.StartsAsync,
    ["batch"] = Throughput.BatchAsync,
    ["million"] = MillionEpisodes.RunAsync,
    ["history"] = History.RunAsync,
    ["flood"] = Flood.RunAsync,
    ["growth"] = Growth.RunAsync,
    ["storage"] = StorageOperations.RunAsync,
    ["metrics"] = MetricsCost.RunAsync,
};

var names = args.Where(argument => argument != "--short").ToList();
if (names.Count == 0 || !names.TrueForAll(name => name == "all" || benchmarks.ContainsKey(name)))
{
    Console.Error.WriteLine($"Usage: NAME... [--short], where NAME is all or one of: {string.Join(", ", benchmarks.Keys)}");
    return 2;
}

foreach (var name in names.Contains("all") ? [.. benchmarks.Keys] : names)
{
    await benchmarks[name](args.Contains("--short") ? Scale.Short : Scale.Full);
}

return 0;
