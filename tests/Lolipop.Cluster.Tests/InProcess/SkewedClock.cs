namespace Lolipop.Cluster.Tests.InProcess;

/// <summary>The system's clock, set ahead or behind.</summary>
internal sealed class SkewedClock : TimeProvider
{
    public TimeSpan Skew { get; set; }

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow() + Skew;
}
