using System.Diagnostics;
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
        var cover = covers.Ready.Find(situation);
        var cached = cover is not null || covers.Computing.ContainsKey(situation);
        cover ??= await (covers.Computing.GetValueOrDefault(situation) ?? ComputeAsync(covers, model, situation));
        _meter.Decided(cached, cover, model.Learner.Problem.Returns.Width);
        return new Choice(model.Learner.Decide(cover, question.EpisodeId), cached);
    }

    private async Task<PolicyCover> ComputeAsync(Covers covers, Model model, Situation situation)
    {
        using var trace = _meter.Trace("cover");
        try
        {
            var cover = await (covers.Computing[situation] = _silo.Cpu.Covers.RunAsync(_learner.Tenant, () =>
            {
                var started = Stopwatch.GetTimestamp();
                var computed = model.Learner.Cover(model.Snapshot, situation);
                _meter.Covered(computed, Stopwatch.GetElapsedTime(started));
                return computed;
            }));
            covers.Ready.Offer(model.Learner.Problem, situation, cover);
            return cover;
        }
        finally
        {
            covers.Computing.Remove(situation);
        }
    }

    private sealed record Covers(ModelRef Name, Task<Model> Model)
    {
        public CoverCache Ready { get; } = new();

        public Dictionary<Situation, Task<PolicyCover>> Computing { get; } = [];
    }
}
