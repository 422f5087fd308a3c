namespace Lolipop.Client;

/// <summary>A system, real or simulated, that can play one episode after another. One instance plays one at a time.</summary>
public interface IEpisodeEnvironment
{
    /// <summary>Sets up a new episode and describes it. Naming the start state saves a request.</summary>
    ValueTask<EpisodeStart> ResetAsync(CancellationToken cancellationToken);

    /// <summary>Performs an action in the current state.</summary>
    ValueTask<Transition> StepAsync(string action, CancellationToken cancellationToken);
}

/// <summary>What followed an action.</summary>
/// <param name="Next">The new state, or null when the episode ended.</param>
/// <param name="Reward">What the step earned. Only an exploration job does without it.</param>
public sealed record Transition(string? Next, double? Reward = null);
