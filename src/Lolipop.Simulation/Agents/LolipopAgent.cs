using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;

namespace Lolipop.Simulation.Agents;

/// <summary>The learner that the service runs.</summary>
internal sealed class LolipopAgent(Learner learner) : Agent(learner)
{
    private readonly SituationCache<PolicyCover> _covers = new((snapshot, situation) => learner.Cover(snapshot, situation));

    public override Policy Choose(Situation situation, Random random)
    {
        var cover = Cover(situation);
        return cover.Policies[cover.Pick(random.NextDouble())].Policy;
    }

    public PolicyCover Cover(Situation situation) => _covers.Get(Snapshot, situation);
}
