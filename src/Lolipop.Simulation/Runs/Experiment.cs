using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Core.Learning;
using Lolipop.Core.Specs;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Environments;

namespace Lolipop.Simulation.Runs;

/// <summary>Several seeded runs of one length in one environment.</summary>
internal sealed record Experiment(IEnvironment Environment, int Episodes, int Seeds)
{
    public int FirstSeed { get; init; } = 1;

    /// <summary>Spec fields, such as <c>oracle</c>, that replace the defaults.</summary>
    public JsonObject Options { get; init; } = [];

    public Toolkit Toolkit { get; init; } = Toolkit.Managed;

    public Calibration? Calibration { get; init; }

    public Learner CreateLearner(int seed)
    {
        var spec = Environment.Spec();
        foreach (var (name, value) in Options)
        {
            spec[name] = value?.DeepClone();
        }

        var json = JsonSerializer.SerializeToElement(spec);
        return new Learner(
            spec.ContainsKey("episodes") ? SpecReader.ReadJob(json, seed) : SpecReader.ReadLearner(json, seed),
            Toolkit,
            Calibration);
    }

    /// <summary>The variant of a kind with the least regret in a run on other seeds than this experiment's.</summary>
    public AgentKind Tune(AgentKind kind, int seeds = 1, Action<int>? advance = null, CancellationToken cancellation = default)
    {
        var pilot = this with { FirstSeed = FirstSeed + Seeds, Seeds = seeds };
        return kind.Variants.MinBy(variant => pilot.Play(variant, advance, cancellation).Regret.Mean) ?? kind;
    }

    /// <summary>Plays every seed, in parallel. The results don't depend on the number of cores.</summary>
    public Summary Play(AgentKind kind, Action<int>? advance = null, CancellationToken cancellation = default)
    {
        var agents = Enumerable.Range(FirstSeed, Seeds).Select(seed => kind.Create(CreateLearner(seed))).ToArray<Agent?>();
        var (runs, models) = (new Run[Seeds], new string?[Seeds]);
        var options =
            new ParallelOptions { MaxDegreeOfParallelism = System.Environment.ProcessorCount, CancellationToken = cancellation };
        Parallel.ForAsync(0, Seeds, options, (i, token) =>
        {
            runs[i] = Simulator.Play(Environment, agents[i]!, Episodes, FirstSeed + i, advance, token);
            (models[i], agents[i]) = (agents[i]!.Snapshot.Description, null);
            return ValueTask.CompletedTask;
        }).GetAwaiter().GetResult();
        return new Summary(kind.Name, runs, models[0]);
    }
}
