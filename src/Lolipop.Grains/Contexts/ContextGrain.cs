using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Grains.Learners;
using Lolipop.Grains.Models;
using Lolipop.Grains.Telemetry;
using Orleans.Concurrency;
using Orleans.Placement;

namespace Lolipop.Grains.Contexts;

/// <summary>Reentrant, so that cached contexts are served while a new one's cover is computed off the grain's turn.</summary>
[Reentrant, RandomPlacement, GrainType("contexts")]
internal sealed class ContextGrain : Grain, IContextGrain
{
    private readonly SiloServices _silo;
    private readonly LearnerId _learner;
    private readonly LearnerMeter _meter;
    private Covers? _covers;

    public ContextGrain(SiloServices silo)
    {
        (_silo, _learner) = (silo, LearnerId.Parse(this.GetPrimaryKeyString()));
        _meter = silo.Instruments.For(_learner);
    }

    public async Task<Choice> DecideAsync(Question question)
    {
        // A cover holds for one spec and model version, so another of either starts afresh.
        if (_covers?.Name != question.Model || _covers.Model.IsFaulted)
        {
            _covers = new Covers(question.Model, _silo.Models.GetAsync(question.Model));
        }

        var (covers, situation) = (_covers, new Situation(question.Context, question.Start, question.Excluded));
        var model = await covers.Model;
        if (covers.Ready.Find(situation) is { } ready)
        {
            return model.Choose(ready, coverTime: null, question.EpisodeId, _meter);
        }

        var shared = covers.Computing.GetValueOrDefault(situation);
        var (cover, time) = await (shared ?? ComputeAsync(covers, model, situation));
        return model.Choose(cover, shared is null ? time : null, question.EpisodeId, _meter);
    }

    private async Task<(PolicyCover, TimeSpan)> ComputeAsync(Covers covers, Model model, Situation situation)
    {
        using var trace = _meter.Trace("cover");
        try
        {
            var computing = _silo.Cpu.Covers.RunAsync(_learner.Tenant, () => model.Cover(situation, _meter));
            var (cover, time) = await (covers.Computing[situation] = computing);
            covers.Ready.Offer(model.Learner.Problem, situation, cover);
            return (cover, time);
        }
        finally
        {
            covers.Computing.Remove(situation);
        }
    }

    private sealed record Covers(ModelRef Name, Task<Model> Model)
    {
        public CoverCache Ready { get; } = new();

        public Dictionary<Situation, Task<(PolicyCover, TimeSpan)>> Computing { get; } = [];
    }
}
