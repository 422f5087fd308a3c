using Lolipop.Core.Problems;
using Lolipop.Logs.Importing;

namespace Lolipop.Logs.Drafting;

/// <summary>What a draft needs to know of a log's whole episodes.</summary>
internal sealed class EpisodeSummary
{
    private const int MostSampled = 20_000;

    public EpisodeSummary(Problem problem, CheckedLog log)
    {
        Starts = new long[problem.States.Count];
        var random = new Random(0);
        foreach (var episode in log.ReadEpisodes().Select(episode => episode.Trajectory))
        {
            Starts[episode.Steps[0].State]++;
            Longest = Math.Max(Longest, episode.Steps.Length);
            Lowest = Math.Min(Lowest, episode.Return);
            Highest = Math.Max(Highest, episode.Return);
            Pairs.UnionWith(episode.Steps.Select(step => (step.State, step.Action)));
            if (random.NextInt64(log.Episodes) < MostSampled)
            {
                Sample.Add(episode with { Steps = [new Step(0, 0, episode.Return)] });
            }
        }
    }

    /// <summary>How many episodes start in each state.</summary>
    public long[] Starts { get; }

    public int Longest { get; }

    public double Lowest { get; } = double.MaxValue;

    public double Highest { get; } = double.MinValue;

    /// <summary>Which actions were taken in which states.</summary>
    public HashSet<(int State, int Action)> Pairs { get; } = [];

    /// <summary>The contexts and returns of an even sample.</summary>
    public List<Trajectory> Sample { get; } = [];
}
