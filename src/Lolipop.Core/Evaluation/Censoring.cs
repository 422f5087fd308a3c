namespace Lolipop.Core.Evaluation;

/// <summary>
/// The chance that a log shows a step which an episode reached, as in the Kaplan-Meier estimator. Dividing by it lets the
/// episodes that the log follows further speak for those that it cuts off in the same state.
/// </summary>
internal sealed class Censoring
{
    /// <summary>A step's states that fewer episodes reach are taken together.</summary>
    private const int FewEpisodes = 10;

    private const int RareStates = -1;

    private readonly LogTable _log;
    private readonly Dictionary<(int Step, int State), Counts> _counts = [];

    public Censoring(LogTable log)
    {
        _log = log;
        var episodes = log.Trajectories;
        Unfinished = episodes.Indices.Count(index => episodes.CutOffIn(index) is not null);
        if (Unfinished == 0)
        {
            return;
        }

        foreach (var index in episodes.Indices)
        {
            var steps = episodes.StepsOf(index);
            var frequency = log.FrequencyOf(index);
            for (var h = 1; h < steps.Length; h++)
            {
                Add(h, steps[h].State, new Counts(frequency, frequency));
            }

            if (episodes.CutOffIn(index) is { } state)
            {
                Add(steps.Length, state, new Counts(frequency, 0));
            }
        }

        foreach (var (cell, counts) in _counts.Where(cell => cell.Value.Reached < FewEpisodes).ToList())
        {
            _counts.Remove(cell);
            Add(cell.Step, RareStates, counts);
        }
    }

    /// <summary>How many episodes the log cuts off.</summary>
    public int Unfinished { get; }

    public double ChanceShown(int step, int state) =>
        _counts.TryGetValue((step, state), out var counts) || _counts.TryGetValue((step, RareStates), out counts)
            ? counts.Shown / counts.Reached
            : 1;

    /// <summary>The mean return that the log's episodes had or were on course for, or null when there are none.</summary>
    public double? MeanReturn()
    {
        var returns = default(WeightedMoments);
        foreach (var index in _log.Trajectories.Indices)
        {
            var steps = _log.Trajectories.StepsOf(index);
            var total = 0.0;
            var chance = 1.0;
            for (var h = 0; h < steps.Length; h++)
            {
                chance *= ChanceShown(h, steps[h].State);
                total += steps[h].Reward / chance;
            }

            returns = returns.With(total, _log.FrequencyOf(index));
        }

        return returns.Count == 0 ? null : returns.Mean;
    }

    private void Add(int step, int state, Counts more)
    {
        var counts = _counts.GetValueOrDefault((step, state));
        _counts[(step, state)] = new Counts(counts.Reached + more.Reached, counts.Shown + more.Shown);
    }

    private readonly record struct Counts(double Reached, double Shown);
}
