using System.Diagnostics;
using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Models;
using Lolipop.Grains.Telemetry;

namespace Lolipop.Grains.Covers;

/// <summary>The two halves of a decision, recorded alike wherever they run.</summary>
internal static class MeteredDecisions
{
    public static (PolicyCover Cover, TimeSpan Time) Cover(
        this Model model, Situation situation, LearnerMeter meter, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        var cover = model.Learner.Cover(model.Snapshot, situation, cancellation);
        var time = Stopwatch.GetElapsedTime(started);
        meter.Covered(cover, time);
        return (cover, time);
    }

    public static DecisionReply Choose(
        this Model model, PolicyCover cover, TimeSpan? coverTime, string episodeId, LearnerMeter meter)
    {
        meter.Decided(cached: coverTime is null, cover, model.Learner.Problem.Returns.Width);
        return new DecisionReply(model.Learner.Decide(cover, episodeId), coverTime);
    }
}
