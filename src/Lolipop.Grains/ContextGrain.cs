using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Grains.Contracts;
using Lolipop.Grains.Covers;
using Lolipop.Grains.Ids;
using Lolipop.Grains.Models;
using Lolipop.Grains.Scheduling;
using Lolipop.Grains.Telemetry;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Lolipop.Grains;

/// <summary>
/// Computes and caches policy covers, and draws policies from them. Reentrant, so that cached contexts are served while a new
/// one's cover is computed off the grain's turn.
/// </summary>
[Reentrant, RandomPlacement, GrainType("contexts")]
internal sealed class ContextGrain(LearnerId learner, ModelStore models, CpuSchedulers cpu, LearnerMeter meter)
    : Grain, IContextGrain
{
    private ModelCovers? _covers;

    public async Task<DecisionReply> DecideAsync(DecisionRequest request, CancellationToken cancellation)
    {
        // A cover holds for one spec and model version, so another of either starts afresh.
        if (_covers?.Name != request.Model || _covers.Model.IsFaulted)
        {
            _covers = new ModelCovers(request.Model, models.GetAsync(request.Model));
        }

        var covers = _covers;
        var situation = new Situation(request.Context, request.Start, request.Excluded);
        var model = await covers.Model;
        if (covers.Ready.Find(situation) is { } ready)
        {
            return model.Choose(ready, coverTime: null, request.EpisodeId, meter);
        }

        while (covers.Computing.GetValueOrDefault(situation) is { } shared)
        {
            try
            {
                return model.Choose((await shared.WaitAsync(cancellation)).Cover, coverTime: null, request.EpisodeId, meter);
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                // The caller that it was begun for has gone, and its turn must first clear it away.
                await Task.Yield();
            }
        }

        var (cover, time) = await ComputeAsync(covers, model, situation, cancellation);
        return model.Choose(cover, time, request.EpisodeId, meter);
    }

    private async Task<(PolicyCover, TimeSpan)> ComputeAsync(
        ModelCovers covers, Model model, Situation situation, CancellationToken cancellation)
    {
        using var trace = meter.Trace("cover");
        try
        {
            var computing = cpu.Covers.RunAsync(learner.Tenant, () => model.Cover(situation, meter, cancellation), cancellation);
            covers.Computing[situation] = computing;
            var (cover, time) = await computing;
            covers.Ready.Offer(model.Learner.Problem, situation, cover);
            return (cover, time);
        }
        finally
        {
            covers.Computing.Remove(situation);
        }
    }

    private sealed record ModelCovers(ModelRef Name, Task<Model> Model)
    {
        public CoverCache Ready { get; } = new();

        public Dictionary<Situation, Task<(PolicyCover Cover, TimeSpan Time)>> Computing { get; } = [];
    }
}
