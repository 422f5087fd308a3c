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
}
