namespace Lolipop.Client.Driver;

internal sealed class Door(bool isBroken) : IEpisodeEnvironment
{
    public ValueTask<EpisodeStart> ResetAsync(CancellationToken cancellationToken) => new(new EpisodeStart(context: null));

    public ValueTask<Transition> StepAsync(string action, CancellationToken cancellationToken) =>
        isBroken ? throw new BrokenDoorException() : new(new Transition(action == "pull" ? "open" : "shut"));
}

internal sealed class BrokenDoorException : Exception;
