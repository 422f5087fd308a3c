using System.Text.Json.Nodes;
using Lolipop.Core.Problems;

namespace Lolipop.Simulation.Environments;

/// <summary>A source of simulated episodes whose true values are known.</summary>
internal interface IEnvironment
{
    string Name { get; }

    Problem Problem { get; }

    /// <summary>A fresh copy of the spec that a learner gets: the structure, and nothing of the dynamics.</summary>
    JsonObject Spec();

    /// <summary>An endless stream of episodes to play. Each stream is for one thread.</summary>
    IEnumerable<Trial> Trials(Random random);
}
