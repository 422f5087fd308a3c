using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Episodes;

/// <summary>
/// Restates a job's episodes in a learner's terms. The two specs agree on names, and needn't agree on their order.
/// </summary>
internal sealed class EpisodeTranslator
{
    private readonly Problem _learner;
    private readonly int[] _states;
    private readonly int[] _actions;
    private readonly (Feature From, Feature To)[] _features;

    /// <summary>Refuses, before any episode is copied, a learner that couldn't hold them all.</summary>
    public EpisodeTranslator(Problem job, Problem learner)
    {
        _learner = learner;
        Require(job.Horizon == learner.Horizon, $"a horizon of {job.Horizon}");
        _states = [.. job.States.Select(name => Find(learner.StateNames, name, "state"))];
        _actions = [.. job.Actions.Select(name => Find(learner.ActionNames, name, "action"))];
        _features =
            [.. job.Features.Select(feature => (feature, learner.Features[Find(learner.FeatureNames, feature.Name, "feature")]))];
        foreach (var (from, to) in _features)
        {
            Require(
                from.Kind == to.Kind, $"the feature {Wording.Quote(from.Name)} as a {from.Kind.ToString().ToLowerInvariant()}");
        }

        for (var state = 0; state < _states.Length; state++)
        {
            foreach (var action in job.Declared[state])
            {
                Require(
                    learner.Declared.Contains(_states[state], _actions[action]),
                    $"the action '{job.Actions[action]}' allowed in '{job.States[state]}'");
            }
        }
    }

    public Episode Translate(Episode episode, string id)
    {
        var context = new ContextBuilder(_learner);
        foreach (var (from, to) in _features)
        {
            if (episode.Context.Number(from) is { } number)
            {
                context.Set(to, number);
            }
            else if (episode.Context.Category(from) is { } category)
            {
                context.Set(to, category);
            }
            else if (from.Kind == FeatureKind.Tags)
            {
                context.SetTags(to, episode.Context.Tags(from));
            }
        }

        // A job checks no rewards, so only a whole set that fits the learner's range is believed.
        var rewarded = Array.TrueForAll(episode.Steps, step => Math.Abs(step.Reward) <= _learner.Returns.LargestReward)
            && _learner.Returns.Contains(episode.Return);
        var steps = Array.ConvertAll(
            episode.Steps, step => new Step(_states[step.State], _actions[step.Action], rewarded ? step.Reward : double.NaN));
        var offered = _actions.Where((_, action) => episode.Filter.Allows(action)).Order();
        return Episode.Imported(id, context.Build(), steps, episode.ActionProbabilities()) with
        {
            Offered = episode.Filter.AllowsAll ? null : [.. offered],
        };
    }

    private static int Find(Names names, string name, string noun)
    {
        Require(names.TryFind(name, out var index), $"the {noun} {Wording.Quote(name)}");
        return index;
    }

    private static void Require(bool met, string need)
    {
        if (!met)
        {
            throw Refuse.Conflict(
                InvalidInputException.Incompatible,
                $"The job has {need}, and the learner doesn't. Give the learner the job's structure.");
        }
    }
}
