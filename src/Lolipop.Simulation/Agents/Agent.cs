using Lolipop.Core.Learning;
using Lolipop.Core.Problems;

namespace Lolipop.Simulation.Agents;

/// <summary>
/// A way of choosing policies. All agents share the learner's oracle and schedule, so only their exploration differs.
/// </summary>
internal abstract class Agent(Learner learner)
{
    private readonly TrajectoryTable _episodes = [];
    private long _sinceFit;

    public Learner Learner => learner;

    public Snapshot Snapshot { get; private set; } = learner.Initial;

    public IReadOnlyList<Trajectory> Episodes => _episodes;

    public abstract Policy Choose(Situation situation, Random random);

    /// <summary>Takes in the episode that the last chosen policy played, and refits when that is due.</summary>
    public virtual void Observe(Context context, Step[] steps)
    {
        _episodes.Add(new Trajectory(context, steps, Snapshot.Version) { Time = _episodes.Count });
        _sinceFit++;
        FitWhenDue();
    }

    /// <summary>Takes in episodes from a log.</summary>
    public void Import(IEnumerable<Trajectory> episodes)
    {
        foreach (var episode in episodes)
        {
            _episodes.Add(episode with { ModelVersion = -1, Time = _episodes.Count });
        }

        FitWhenDue();
    }

    private void FitWhenDue()
    {
        if (learner.EpisodesUntilFit(Snapshot, _episodes.Count, _sinceFit) <= 0)
        {
            (Snapshot, _sinceFit) = (learner.Fit(Snapshot, _episodes, _episodes.Count), 0);
        }
    }
}
