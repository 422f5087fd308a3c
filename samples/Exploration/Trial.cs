using Lolipop.Client;

namespace Exploration;

/// <summary>A simulated free trial, standing in for the system that you would explore. It knows nothing of rewards.</summary>
internal sealed class Trial(Random random) : IEpisodeEnvironment
{
    private string _team = "";
    private string _state = "";

    public ValueTask<EpisodeStart> ResetAsync(CancellationToken cancellationToken)
    {
        (_team, _state) = (random.Next(2) == 0 ? "small" : "large", "new");
        return ValueTask.FromResult(new EpisodeStart(new { team = _team }) { State = _state });
    }

    public ValueTask<Transition> StepAsync(string action, CancellationToken cancellationToken)
    {
        var (next, chance) = (_state, action) switch
        {
            ("new", "tips") => ("active", _team == "small" ? 0.6 : 0.3),
            ("new", "call") => ("active", 0.8),
            ("new", _) => ("active", 0.1),
            (_, "call") => ("paying", _team == "small" ? 0.4 : 0.7),
            _ => ("paying", 0.2),
        };
        _state = random.NextDouble() < chance ? next : _state;
        return ValueTask.FromResult(new Transition(_state));
    }
}
