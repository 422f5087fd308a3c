using System.Runtime.InteropServices;
using Lolipop.Core.Oracles;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Learning;

/// <summary>What a fit's episodes show of the kind of problem that this is, which sizes the exploration.</summary>
/// <param name="Low">The lowest return.</param>
/// <param name="High">The highest.</param>
/// <param name="Scale">
/// The noise of one step: how far a recent return is from the mean, as a rule, over the root of an episode's steps. It is the
/// unit of the checking budget.
/// </param>
/// <param name="Novelty">How often a second look at an action showed something else than the first.</param>
/// <param name="Revisits">How many steps an episode spends in a state that it is in.</param>
/// <param name="WorstReward">The lowest reward, or 0.</param>
/// <param name="StartVisits">The observations of possible first states that an episode adds to the first layer.</param>
/// <param name="IsDiscovering">Whether the latest few episodes tried something for the first time.</param>
internal readonly record struct Experience(
    double Low,
    double High,
    double Scale,
    double Novelty,
    double Revisits,
    double WorstReward,
    double StartVisits = 1,
    bool IsDiscovering = false)
{
    private const int Sample = 2000;
    private const int Looks = 4;
    private const double RecentShare = 0.2;

    /// <summary>Returns that hardly vary still leave checking this share of their size.</summary>
    private const double LeastScale = 0.1;

    /// <summary>For each step that an episode has reached, the most that was earned from there on.</summary>
    public IReadOnlyList<double> HighFrom { get => field ?? []; init; }

    public static Experience None { get; } = OfRange(0, 0);

    /// <summary>A guess from the returns' range alone, which is all that format 1 stored.</summary>
    public static Experience OfRange(double low, double high) =>
        new(low, high, (high - low) / 4, Novelty: 1, Revisits: 1, WorstReward: 0);

    public static Experience Of(TrainingSet data)
    {
        if (data.Observations.IsEmpty)
        {
            return None;
        }

        var returns = data.Episodes.Returns.ToArray();
        var (low, high) = (returns.Min(), returns.Max());
        var recent = returns[^Math.Min(Sample, 1 + (returns.Length / 4))..];
        var mean = recent.Average();
        var scale = Math.Max(recent.Average(total => Math.Abs(total - mean)), LeastScale * Math.Min(Math.Abs(mean), high - low));
        scale /= Math.Pow(Math.Max(1, (double)data.Observations.Length / returns.Length), 0.75);
        var worst = 0.0;
        foreach (var observation in data.Observations)
        {
            worst = double.MinNumber(worst, observation.Reward);
        }

        var novelty = Math.Min(NoveltyOf(data, byContext: true), NoveltyOf(data, byContext: false));
        var atStart = data.VisitedCells().Where(cell => cell.Layer == 0 && data.Problem.Start[cell.State] > 0)
            .Sum(cell => data.At(cell).Length);
        var isDiscovering = data.VisitedCells()
            .Any(cell => data.Origins[data.RangeOf(cell)][0].Episode >= (1 - RecentShare) * returns.Length);
        return new Experience(
            low, high, scale, novelty, RevisitsOf(data), worst, Math.Max(1, atStart / (double)returns.Length), isDiscovering)
        {
            HighFrom = HighFromEachStep(data.Episodes),
        };
    }

    public static Experience Read(BinaryReader reader) => new(
        reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble(),
        reader.ReadDouble(), reader.ReadDouble(), reader.ReadBoolean())
    {
        HighFrom = reader.ReadList(reader.ReadDouble),
    };

    /// <summary>
    /// The return that an action which has been tried may still be hoped to give: the geometric mean of the declared range and
    /// the one seen so far, so that a range declared far too wide costs little.
    /// </summary>
    public double Hoped(ReturnRange declared) =>
        Math.Max(0, declared.High) is var best && Low < High && High < best ? Low + Math.Sqrt((High - Low) * (best - Low)) : best;

    /// <summary>
    /// What may be hoped for from a step on. That is more than a whole return where the earlier steps cost something. Where the
    /// later ones have only ever cost too, it is at most 0.
    /// </summary>
    public double HopedFrom(int step, ReturnRange declared)
    {
        var hoped = Hoped(declared);
        if (step >= HighFrom.Count)
        {
            return hoped;
        }

        var shifted = HighFrom[step] + (hoped - High);
        return Math.Max(hoped, HighFrom[step] > 0 ? shifted : Math.Min(0, shifted));
    }

    public void Write(BinaryWriter writer)
    {
        Array.ForEach([Low, High, Scale, Novelty, Revisits, WorstReward, StartVisits], writer.Write);
        writer.Write(IsDiscovering);
        writer.WriteList(HighFrom, writer.Write);
    }

    private static List<double> HighFromEachStep(TrajectoryTable episodes)
    {
        var highs = new List<double>();
        foreach (var episode in episodes.Indices)
        {
            var steps = episodes.StepsOf(episode);
            while (highs.Count < steps.Length)
            {
                highs.Add(double.NegativeInfinity);
            }

            var rest = 0.0;
            for (var step = steps.Length - 1; step >= 0; step--)
            {
                rest += steps[step].Reward;
                highs[step] = Math.Max(highs[step], rest);
            }
        }

        return highs;
    }

    /// <summary>Laplace's estimate, from the first few looks at each cell, in each context or in any.</summary>
    private static double NoveltyOf(TrainingSet data, bool byContext)
    {
        const int mostObservations = 64;
        var (repeats, novel, firsts) = (2, 1, new Dictionary<int, (Observation First, int Looks)>());
        foreach (var cell in data.VisitedCells())
        {
            firsts.Clear();
            foreach (var seen in data.At(cell)[..Math.Min(data.At(cell).Length, byContext ? mostObservations : Looks)])
            {
                ref var earlier = ref CollectionsMarshal.GetValueRefOrAddDefault(
                    firsts, byContext ? seen.Context : 0, out var isRepeat);
                earlier = (isRepeat ? earlier.First : seen, earlier.Looks + 1);
                if (isRepeat && earlier.Looks <= Looks)
                {
                    var isElsewhere = seen.Next != earlier.First.Next
                        && Math.Min(seen.Next, earlier.First.Next) != Observation.Unseen;
                    repeats++;
                    novel += isElsewhere || !seen.Reward.Equals(earlier.First.Reward) ? 1 : 0;
                }
            }
        }

        return (double)novel / repeats;
    }

    private static double RevisitsOf(TrainingSet data)
    {
        var (visits, steps, squares) = (new int[data.Problem.States.Count], 1e-9, 0.0);
        for (var episode = 0; episode < data.Episodes.Count; episode += 1 + (data.Episodes.Count / Sample))
        {
            var taken = data.Episodes.StepsOf(episode);
            steps += taken.Length;
            foreach (var step in taken)
            {
                squares += (2 * visits[step.State]++) + 1;
            }

            foreach (var step in taken)
            {
                visits[step.State] = 0;
            }
        }

        return Math.Max(1, squares / steps);
    }
}
