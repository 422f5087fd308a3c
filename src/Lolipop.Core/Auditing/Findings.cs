using Lolipop.Core.Oracles;
using Lolipop.Core.Problems;
using Lolipop.Core.Randomness;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.Auditing;

/// <summary>Which of a cell's observations still count.</summary>
/// <param name="Since">Those from before this time are stale.</param>
/// <param name="ImportedSince">Imported ones from before this time have been contradicted.</param>
/// <param name="LeastProbability">
/// An imported one is kept with the chance of this over its logged probability, which undoes the old system's choosing.
/// </param>
internal readonly record struct Cutoffs(long Since, long ImportedSince, float LeastProbability);

/// <summary>
/// An action that may be better than the model says. It has done so lately or at some steps, though not beyond doubt, or it has
/// <see cref="LentEvidence"/>.
/// </summary>
/// <param name="State">Its state.</param>
/// <param name="Action">The action.</param>
/// <param name="FirstStep">The first step that this is about.</param>
/// <param name="EndStep">The step after the last.</param>
/// <param name="LogOdds">The log-likelihood ratio in favour.</param>
internal readonly record struct Suspicion(int State, int Action, int FirstStep, int EndStep, double LogOdds);

/// <summary>What audits have decided about a learner's data, which every later fit obeys.</summary>
/// <param name="Groups">The steps that share a model.</param>
/// <param name="Cutoffs">By cell, as the spec has them: in layer 0 unless it isn't stationary.</param>
/// <param name="Suspicions">The latest audit's, the strongest first.</param>
internal sealed record Findings(StepGroups Groups, IReadOnlyDictionary<Cell, Cutoffs> Cutoffs, Suspicion[] Suspicions)
{
    private readonly Dictionary<int, Suspicion[]> _byPair = Suspicions
        .GroupBy(suspicion => KeyOf(suspicion.State, suspicion.Action)).ToDictionary(pair => pair.Key, pair => pair.ToArray());

    public static Findings None { get; } = new(StepGroups.None, new Dictionary<Cell, Cutoffs>(), []);

    /// <summary>The latest audit's.</summary>
    public HashSet<BlindSpot> BlindSpots { get; init; } = [];

    public static Findings Read(BinaryReader reader, Problem problem) => new(
        StepGroups.Read(reader, problem),
        reader.ReadList(
            () => (Cell: Cell.Read(reader, problem), new Cutoffs(reader.ReadInt64(), reader.ReadInt64(), reader.ReadSingle())))
            .DistinctBy(entry => entry.Cell).ToDictionary(),
        reader.ReadList(() => new Suspicion(
            reader.ReadIndex(problem.States.Count),
            reader.ReadIndex(problem.Actions.Count),
            reader.ReadIndex(problem.Horizon),
            reader.ReadIndex(problem.Horizon + 1),
            reader.ReadDouble())))
    {
        BlindSpots = [.. reader.ReadList(() => BlindSpot.Read(reader, problem))],
    };

    public void Write(BinaryWriter writer)
    {
        Groups.Write(writer);
        writer.WriteList(Cutoffs, entry =>
        {
            entry.Key.Write(writer);
            writer.Write(entry.Value.Since);
            writer.Write(entry.Value.ImportedSince);
            writer.Write(entry.Value.LeastProbability);
        });
        writer.WriteList(Suspicions, suspicion =>
        {
            writer.WriteCount(suspicion.State);
            writer.WriteCount(suspicion.Action);
            writer.WriteCount(suspicion.FirstStep);
            writer.WriteCount(suspicion.EndStep);
            writer.Write(suspicion.LogOdds);
        });
        writer.WriteList(BlindSpots, spot => spot.Write(writer));
    }

    public Suspicion[] SuspicionsOf(int state, int action) => _byPair.TryGetValue(KeyOf(state, action), out var some) ? some : [];

    /// <summary>The observations that still count, in a spec with so many layers.</summary>
    public TrainingSet Select(Problem problem, TrajectoryTable episodes, int layers, bool ignoreRewards)
    {
        if (Cutoffs.Count == 0 && Groups.Layers == 1)
        {
            return new TrainingSet(problem, episodes, layers, ignoreRewards);
        }

        var seen = Math.Max(layers, Groups.Layers);
        return new TrainingSet(problem, episodes, seen, ignoreRewards, LayerOf) { LayersAreSteps = layers > 1 };

        int LayerOf(int episode, int step, Step taken)
        {
            var cell = new Cell(layers == 1 ? 0 : step, taken.State, taken.Action);
            return Cutoffs.TryGetValue(cell, out var cutoffs) && !Counts(episodes, episode, step, cutoffs) ? -1
                : layers == 1 ? Groups.LayerOf(step, taken.State, taken.Action)
                : step;
        }
    }

    /// <summary>A cover looks up each of its policies, and a number is a quicker key than a tuple.</summary>
    private static int KeyOf(int state, int action) => (state << 16) | action;

    private static bool Counts(TrajectoryTable episodes, int episode, int step, Cutoffs cutoffs)
    {
        var time = episodes.TimeOf(episode);
        if (time < cutoffs.Since || episodes.ModelVersionOf(episode) >= 0)
        {
            return time >= cutoffs.Since;
        }

        var logged = episodes.LoggedProbabilitiesOf(episode);
        var isThinned = cutoffs.LeastProbability > 0 && step < logged.Length
            && Draw.ToUnit(Draw.Mix(Draw.Mix(0, (ulong)time), (ulong)step)) * logged[step] > cutoffs.LeastProbability;
        return time >= cutoffs.ImportedSince && !isThinned;
    }
}
