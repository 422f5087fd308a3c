using Lolipop.Core.Learning;
using Lolipop.Simulation.Agents;
using Lolipop.Simulation.Runs;

namespace Lolipop.Studies.Scenarios;

/// <summary>One seeded run of a scenario, after importing its log, and the snapshot that it ended with.</summary>
internal sealed record ScenarioRun(Run Run, Snapshot Final)
{
    /// <summary>The regret of an episode over the last tenth of the run.</summary>
    public double RegretAtEnd
    {
        get
        {
            var (from, to) = (Run.Curve[Run.Curve.Count * 9 / 10], Run.Curve[^1]);
            return (to.Regret - from.Regret) / (to.Episodes - from.Episodes);
        }
    }

    public static ScenarioRun Play(
        Scenario scenario, int seed, bool withFeatures, int? episodes =
            null, Calibration? calibration = null)
    {
        var experiment = new Experiment(scenario, episodes ?? scenario.Episodes, Seeds: 1)
        {
            Options = withFeatures ? scenario.Features() : [],
            Calibration = calibration,
        };
        var agent = new LolipopAgent(experiment.CreateLearner(seed));
        agent.Import(scenario.Log(new Random(~seed)));
        return new ScenarioRun(Simulator.Play(scenario, agent, experiment.Episodes, seed), agent.Snapshot);
    }
}
