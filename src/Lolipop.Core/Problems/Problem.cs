using Lolipop.Core.Randomness;

namespace Lolipop.Core.Problems;

/// <summary>
/// The structure of a contextual MDP. States and actions are known by their index, which stays the same when a spec grows.
/// </summary>
public sealed class Problem
{
    internal Problem(int horizon, IReadOnlyList<string> states, IReadOnlyList<string> actions, IReadOnlyList<Feature> features)
    {
        Horizon = horizon;
        StateNames = new Names("state", states);
        ActionNames = new Names("action", actions);
        Features = features;
        FeatureNames = new Names("feature", [.. features.Select(feature => feature.Name)]);
        NumberSlots = features.Count(feature => feature.Kind == FeatureKind.Number);
        Declared = ActionSets.All(states.Count, actions.Count);
        Allowed = Declared;
        Start = [.. states.Select(_ => 1.0 / states.Count)];
        StateFeatures = FeatureTable.Of(states, []);
        ActionFeatures = FeatureTable.Of(actions, []);
    }

    /// <summary>The most steps that an episode has.</summary>
    public int Horizon { get; }

    /// <summary>The states' names, by index.</summary>
    public IReadOnlyList<string> States => StateNames;

    /// <summary>The actions' names, by index.</summary>
    public IReadOnlyList<string> Actions => ActionNames;

    /// <summary>What a context can hold.</summary>
    public IReadOnlyList<Feature> Features { get; }

    /// <summary>What is known of each state.</summary>
    public FeatureTable StateFeatures { get; internal init; }

    /// <summary>What is known of each action.</summary>
    public FeatureTable ActionFeatures { get; internal init; }

    internal Names StateNames { get; }

    internal Names ActionNames { get; }

    internal Names FeatureNames { get; }

    internal int NumberSlots { get; }

    /// <summary>The actions that may be reported in each state. Retired actions are among them.</summary>
    internal ActionSets Declared { get; init; }

    /// <summary>The actions that may be served in each state.</summary>
    internal ActionSets Allowed { get; init; }

    /// <summary>The actions that are no longer served, ascending.</summary>
    internal int[] Retired { get; init; } = [];

    /// <summary>The probability of starting in each state.</summary>
    internal double[] Start { get; init; }

    /// <summary>The state that an episode starts in unless it says otherwise, when the spec names one.</summary>
    internal int? DefaultStart => Array.IndexOf(Start, 1.0) is var state and >= 0 ? state : null;

    internal ReturnRange Returns { get; init; } = ReturnRange.Unit;

    /// <summary>A hash of what can be served and seen. A model that was fitted under another needs fitting again.</summary>
    internal ulong Structure => field != 0 ? field : field = HashStructure();

    internal double[] StartingIn(int state)
    {
        var start = new double[States.Count];
        start[state] = 1;
        return start;
    }

    // Without described states or actions this is the hash that format 1 stored.
    private ulong HashStructure()
    {
        var hash = Enumerable.Range(0, States.Count)
            .SelectMany(state => Allowed[state].Append(-1))
            .Aggregate((ulong)Features.Count, (sofar, action) => Draw.Mix(sofar, (ulong)action));
        var states = Enumerable.Range(0, StateFeatures.IsEmpty ? 0 : States.Count).Select(state => StateFeatures[state]);
        var actions = Enumerable.Range(0, ActionFeatures.IsEmpty ? 0 : Actions.Count).Select(action => ActionFeatures[action]);
        return states.Concat(actions).Aggregate(hash, (sofar, values) => Draw.Mix(sofar, values.Hash));
    }
}
