using Lolipop.Core.Numerics;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>The episodes of a log that have all their rewards, as compact as a <see cref="TrajectoryTable"/>.</summary>
internal sealed class LogTable
{
    private readonly RunList<double> _probabilities = new();
    private readonly List<Row> _rows = [];

    public LogTable(IEnumerable<LoggedEpisode> log, int actions)
    {
        var offers = new Dictionary<Offer, Offer>();
        foreach (var episode in log)
        {
            Pace.MayPause(_rows.Count);
            if (episode.Trajectory.Steps is [_, ..] steps && !Array.Exists(steps, step => double.IsNaN(step.Reward)))
            {
                var offer = episode.Offer.Shortest(actions);
                offers.TryAdd(offer, offer);
                Trajectories.Add(episode.Trajectory);
                var probabilities = _probabilities.Add(episode.Probabilities);
                _rows.Add(new Row(offers[offer], episode.Frequency, probabilities, episode.GotBaseline));
            }
        }
    }

    public TrajectoryTable Trajectories { get; } = [];

    public ReadOnlySpan<double> ProbabilitiesOf(int episode) => _probabilities[_rows[episode].Probabilities];

    public bool GotBaseline(int episode) => _rows[episode].GotBaseline;

    public Offer OfferOf(int episode) => _rows[episode].Offer;

    public double FrequencyOf(int episode) => _rows[episode].Frequency;

    public bool IsImported(int episode) => Trajectories.ModelVersionOf(episode) < 0;

    /// <summary>
    /// Whether it was imported without any probability, so that nothing is known of how its actions were chosen.
    /// </summary>
    public bool IsAnecdotal(int episode) => IsImported(episode) && !ProbabilitiesOf(episode).ContainsAnyExcept(double.NaN);

    private readonly record struct Row(Offer Offer, double Frequency, Run Probabilities, bool GotBaseline);
}
