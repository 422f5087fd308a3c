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
        Tunable("myopic", (learner, bonus) => new UpperBoundAgent(learner, bonus, myopic: true), 0.5, 0.05),
        Tunable("epsilon-greedy", (learner, epsilon) => new EpsilonGreedyAgent(learner, epsilon), 0.03, 0.01, 0.1),
        Tunable("psrl", (learner, prior) => new PosteriorSamplingAgent(learner, prior), 0.3, 0.03, 0.003),
        Tunable("ucbvi", (learner, bonus) => new UpperBoundAgent(learner, bonus, myopic: false), 0.5, 1.5, 0.1, 0.02, 0.002),
    ];

    /// <summary>This kind with each value of its one constant that is worth trying, if it has one.</summary>
    public IReadOnlyList<AgentKind> Variants { get; private init; } = [];

    /// <summary>Untuned, it has the first of its <paramref name="constants"/>.</summary>
    private static AgentKind Tunable(string name, Func<Learner, double, Agent> create, params double[] constants)
    {
        var variants = Array.ConvertAll(constants, constant => new AgentKind(name, learner => create(learner, constant)));
        return variants[0] with { Variants = variants };
    }
}
