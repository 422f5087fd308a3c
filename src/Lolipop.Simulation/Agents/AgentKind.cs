using Lolipop.Core.Learning;

namespace Lolipop.Simulation.Agents;

/// <summary>A named way of making an agent.</summary>
internal sealed record AgentKind(string Name, Func<Learner, Agent> Create)
{
    public static AgentKind Lolipop { get; } = new("lolipop", learner => new LolipopAgent(learner));

    /// <summary>What Lolipop is compared with, the weakest first.</summary>
    public static IReadOnlyList<AgentKind> Baselines { get; } =
    [
        new("uniform", learner => new UniformAgent(learner)),
        new("myopic", learner => new UpperBoundAgent(learner, myopic: true)),
        new("epsilon-greedy", learner => new EpsilonGreedyAgent(learner)),
        new("psrl", learner => new PosteriorSamplingAgent(learner)),
        new("ucbvi", learner => new UpperBoundAgent(learner, myopic: false)),
    ];
}
