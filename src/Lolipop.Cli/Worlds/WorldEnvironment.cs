using Lolipop.Cli.Shell;
using Lolipop.Client;
using Lolipop.Core.Planning;
using Lolipop.Simulation.Environments;

namespace Lolipop.Cli.Worlds;

/// <summary>Lets the SDK's runner play a simulated world.</summary>
internal sealed class WorldEnvironment(World world, Random random) : IEpisodeEnvironment, IDisposable
{
    private readonly IEnumerator<Trial> _trials = world.Trials(random).GetEnumerator();
    private readonly Dictionary<string, int> _actions = world.Problem.Actions.Index().ToDictionary(a => a.Item, a => a.Index);
    private int _step;
    private int _state;

    public ValueTask<EpisodeStart> ResetAsync(CancellationToken cancellationToken)
    {
        _trials.MoveNext();
        _step = 0;
        _state = _trials.Current.Start;
        return new(world.StartOf(_trials.Current));
    }

    public ValueTask<Transition> StepAsync(string action, CancellationToken cancellationToken)
    {
        if (!_actions.TryGetValue(action, out var index) || !world.Problem.Allowed.Contains(_state, index))
        {
            throw new CommandException(
                $"The job chose '{action}' in state '{world.Problem.States[_state]}', which the world doesn't allow. "
                + "Run it against the world that its spec describes.");
        }

        var outcome = _trials.Current.Act(_step++, _state, index, random);
        _state = outcome.Next;
        return new(new Transition(_state == Outcome.Ended ? null : world.Problem.States[_state], outcome.Reward));
    }

    public void Dispose() => _trials.Dispose();
}
