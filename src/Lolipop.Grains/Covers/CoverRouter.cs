using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Grains.Caching;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Models;
using Lolipop.Grains.Telemetry;

namespace Lolipop.Grains.Covers;

/// <summary>
/// Draws a shard's policies, each from the context grain that caches its cover. Once covers have proved to cost less than that
/// call, a context that the shard hasn't met lately gets its cover on the spot. The decision is the same either way.
/// </summary>
internal sealed class CoverRouter(IGrainFactory grains, LearnerId learner, LearnerMeter meter, TimeSpan? quick = null)
{
    /// <summary>The quick covers that prove it. A slow one cuts the count by a quarter, so a few pauses leave it be.</summary>
    public const int Proof = 64;

    private readonly TimeSpan _quick = quick ?? TimeSpan.FromMicroseconds(200);
    private readonly Dictionary<int, IContextGrain> _grains = [];
    private readonly RecentHashes _met = new();
    private string? _spec;
    private int _quickCovers;

    public async ValueTask<Decision> DecideAsync(
        ModelRef name, Model model, Situation situation, string episodeId, CancellationToken cancellation = default)
    {
        if (name.Spec != _spec)
        {
            _spec = name.Spec;
            _quickCovers = 0;
        }

        var (decision, coverTime) = _quickCovers >= Proof && !_met.Repeats(situation.Hash)
            ? DecideHere(model, situation, episodeId)
            : await GrainOf(situation, model).DecideAsync(
                new(name, episodeId, situation.Context, situation.Start, situation.Excluded), cancellation);
        if (coverTime is not null && name.Spec == _spec)
        {
            _quickCovers = coverTime < _quick ? Math.Min(4 * Proof, _quickCovers + 1) : _quickCovers * 3 / 4;
        }

        return decision;
    }

    private DecisionReply DecideHere(Model model, Situation situation, string episodeId)
    {
        using var trace = meter.Trace("cover");
        var (cover, time) = model.Cover(situation, meter, CancellationToken.None);
        return model.Choose(cover, time, episodeId, meter);
    }

    private IContextGrain GrainOf(Situation situation, Model model)
    {
        var bucket = IContextGrain.BucketOf(situation, model.Learner.Spec.Shards);
        return _grains.GetValueOrDefault(bucket) ?? (_grains[bucket] = grains.Contexts(learner, bucket));
    }
}
