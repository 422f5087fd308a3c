using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Learning;
using Lolipop.Optimization;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;
using Lolipop.Simulation.Runs;

namespace Lolipop.Studies.Learning;

/// <summary>What the learning studies share.</summary>
internal static class Playing
{
    public const int Episodes = 20_000;
    public const int Seeds = 10;

    /// <summary>
    /// The worlds that have a peer's figure, with the least regret that any tuned peer had with a plain oracle.
    /// </summary>
    public static IReadOnlyList<(string World, double BestPeer)> Peers { get; } =
    [
        ("dunning", 283), ("onboarding", 206), ("garnet", 222), ("winback", 84),
        ("riverswim", 4.1), ("lock", 58), ("frozenlake", 47),
    ];

    public static Experiment On(string world, int episodes = Episodes, int seeds = Seeds, string options = "{}") =>
        On(World.Load(world), episodes, seeds, options);

    public static Experiment On(IEnvironment environment, int episodes, int seeds, string options = "{}") =>
        new(environment, episodes, seeds) { Options = JsonNode.Parse(options)!.AsObject(), Toolkit = NativeToolkit.Toolkit };

    /// <summary>Plays a kind with the constant that did best on two other seeds.</summary>
    public static Summary PlayTuned(this Experiment experiment, AgentKind kind) =>
        experiment.Play(experiment.Tune(kind, seeds: 2));

    /// <summary>How many of some runs ended with each kind of diagnostic.</summary>
    public static string Diagnostics(IEnumerable<Snapshot> finals) => string.Join(", ", finals
        .SelectMany(final => final.Diagnostics.Select(diagnostic => diagnostic.Kind).Distinct())
        .CountBy(kind => kind)
        .Select(kind => $"`{JsonNamingPolicy.CamelCase.ConvertName(kind.Key.ToString())}` {kind.Value}"));

    public static string Show(this Estimate regret) => regret.Format(regret.Mean < 30 ? "N1" : "N0");

    public static double GeometricMean(this IEnumerable<double> ratios) => Math.Exp(ratios.Average(Math.Log));
}
