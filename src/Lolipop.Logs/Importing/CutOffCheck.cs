using Lolipop.Core.Evaluation;

namespace Lolipop.Logs.Importing;

/// <summary>
/// Looks for signs that a log which can't mark unfinished episodes has some. They would stop short of the longest episode, and
/// with no reward.
/// </summary>
internal sealed class CutOffCheck
{
    private const int FewEpisodes = 20;
    private const double SuspectShare = 0.4;
    private const double SuspectDeviations = 4;

    private const string Advice = "Each is read as having ended there, which makes it a failure. If some were still running, add "
        + "a next column with the state that each step led to, empty only after a real end.";

    /// <summary>By length, when the episodes with no last reward started.</summary>
    private readonly Dictionary<int, Moments> _unrewarded = [];
    private Moments _all;
    private double? _origin;
    private int _longest;

    /// <summary>A warning, or null when nothing suggests that the log is cut off.</summary>
    public string? Warning
    {
        get
        {
            var stopped = _unrewarded.Where(each => each.Key < _longest)
                .Aggregate(default(Moments), (sum, each) => sum + each.Value);
            var share = (double)stopped.Count / _all.Count;
            var error = Math.Sqrt(_all.Scatter / _all.Count * (1 - share) / stopped.Count);
            var count = $"{stopped.Count} of {_all.Count} episodes stop early with no reward";
            return stopped.Count < FewEpisodes ? null
                : stopped.Mean - _all.Mean > SuspectDeviations * error
                    ? $"The log looks cut off: {count}, and the latest do so most, as if unfinished. {Advice}"
                : share > SuspectShare ? $"The log may be cut off: {count}, as if unfinished. {Advice}"
                : null;
        }
    }

    /// <param name="rows">An episode.</param>
    /// <param name="start">When it started, or failing that where it is in the file.</param>
    public void Add(LogRow[] rows, double start)
    {
        _origin ??= start;
        _all = _all.With(start - _origin.Value);
        _longest = Math.Max(_longest, rows.Length);
        if (rows[^1].Step.Reward == 0)
        {
            _unrewarded[rows.Length] = _unrewarded.GetValueOrDefault(rows.Length).With(start - _origin.Value);
        }
    }
}
