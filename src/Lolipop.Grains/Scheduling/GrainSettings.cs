namespace Lolipop.Grains.Scheduling;

internal sealed record GrainSettings
{
    /// <summary>
    /// Tells the age of episodes. It is apart from Orleans' own clock, so that a test can skip a day without upsetting the
    /// cluster.
    /// </summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>
    /// How often a reminder wakes each learner, which bounds how long expiry and fits pause after a crash if no request comes.
    /// </summary>
    public TimeSpan WatchPeriod { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a shard has to decide the starts of one request. Orleans waits 30 seconds for its reply.</summary>
    public TimeSpan DecisionTime { get; init; } = TimeSpan.FromSeconds(24);

    /// <summary>Whether other silos share the storage, so that a grain may have a rival and a write may land late.</summary>
    public bool IsClustered { get; init; }
}
