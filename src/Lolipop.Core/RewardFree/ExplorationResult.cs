using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Core.RewardFree;

/// <summary>
/// What a finished job's episodes say about its final model. It is worked out once, and stored beside the model.
/// </summary>
internal sealed class ExplorationResult
{
    private const byte Format = 1;
    private const int MostContextsKept = 16;
    private const int MostEpisodesJudged = 200;

    private readonly Problem _problem;
    private readonly int[] _visits;

    private ExplorationResult(Problem problem, int[] visits, (Context Context, int Episodes)[] commonContexts)
    {
        (_problem, _visits, CommonContexts) = (problem, visits, commonContexts);
        int[] starts = [.. Enumerable.Range(0, problem.States.Count).Select(state => Visits(0, state))];
        Episodes = starts.Sum();
        Start = problem.DefaultStart is null && Episodes > 0
            ? [.. starts.Select(count => (double)count / Episodes)]
            : problem.Start;
    }

    public int Episodes { get; }

    /// <summary>Where episodes start: the spec's one start state, or else as often as they did.</summary>
    public double[] Start { get; }

    /// <summary>The commonest contexts, with their numbers of episodes.</summary>
    public (Context Context, int Episodes)[] CommonContexts { get; }

    /// <summary>The mean over the job's contexts of <see cref="ValueError"/>, as in the paper's reward-free objective.</summary>
    public double EstimatedError { get; private set; }

    public static ExplorationResult Of(Learner learner, Snapshot final, IReadOnlyList<Trajectory> episodes)
    {
        var problem = learner.Problem;
        var visits = new int[problem.Horizon * problem.States.Count * problem.Actions.Count];
        foreach (var (step, taken) in episodes.SelectMany(episode => episode.Steps.Index()))
        {
            visits[Cell(problem, step, taken.State) + taken.Action]++;
        }

        var common = episodes.CountBy(episode => episode.Context)
            .OrderByDescending(context => context.Value).Take(MostContextsKept);
        var result = new ExplorationResult(problem, visits, [.. common.Select(context => (context.Key, context.Value))]);

        var stride = 1 + (episodes.Count / MostEpisodesJudged);
        var judged = episodes.Where((_, index) => index % stride == 0).CountBy(episode => episode.Context).ToList();
        var total = judged.Sum(
            context => context.Value * ValueError.Of(learner.Estimate(final, context.Key), result.Start, learner.Spec.Delta));
        result.EstimatedError = judged.Count > 0 ? total / judged.Sum(context => context.Value) : 1;
        return result;
    }

    public static ExplorationResult FromBytes(ReadOnlyMemory<byte> bytes, Problem problem) =>
        BinaryFormat.Decode(bytes, "job result", reader => Read(reader, problem));

    public byte[] ToBytes() => BinaryFormat.Encode(writer =>
    {
        writer.Write(Format);
        writer.WriteList(_visits, writer.WriteCount);
        writer.WriteList(CommonContexts, common =>
        {
            common.Context.Write(writer);
            writer.Write(common.Episodes);
        });
        writer.Write(EstimatedError);
    });

    /// <summary>The result with no category value or tag in its contexts.</summary>
    public ExplorationResult WithoutCategories()
    {
        var kept = Array.FindAll(CommonContexts, common => common.Context.Values.Categories.ToArray().All(text => text is null));
        return new(_problem, _visits, kept is [] ? [(Context.Empty, Episodes)] : kept) { EstimatedError = EstimatedError };
    }

    public int Visits(int step, int state, int action) => _visits[Cell(_problem, step, state) + action];

    public int Visits(int step, int state) => _problem.Declared[state].Sum(action => Visits(step, state, action));

    private static ExplorationResult Read(BinaryReader reader, Problem problem)
    {
        reader.ExpectVersion(Format, "job result");
        var visits = reader.ReadList(() => reader.ReadIndex(SpecLimits.Budget * 2));
        BinaryFormat.Require(visits.Length == Cell(problem, problem.Horizon, 0));
        var contexts = reader.ReadList(() => (Context.Read(reader), reader.ReadInt32()));
        return new ExplorationResult(problem, visits, contexts) { EstimatedError = reader.ReadDouble() };
    }

    private static int Cell(Problem problem, int step, int state) =>
        ((step * problem.States.Count) + state) * problem.Actions.Count;
}
