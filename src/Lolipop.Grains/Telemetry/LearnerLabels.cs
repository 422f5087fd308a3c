using Lolipop.Grains.Ids;
using Tag = System.Collections.Generic.KeyValuePair<string, object?>;

namespace Lolipop.Grains.Telemetry;

/// <summary>A learner's label sets, made once so that recording allocates nothing.</summary>
internal sealed class LearnerLabels
{
    /// <summary>Stands for a tenant's learners past its <see cref="LabelBudget"/>. No real name has brackets.</summary>
    public const string Others = "(other)";

    public LearnerLabels(LearnerId learner, bool isNamed)
    {
        IsNamed = isNamed;
        var name = isNamed ? learner.Name : Others;
        var kind = learner.IsJob ? "job" : "learner";
        Plain = [new("tenant", learner.Tenant), new("learner", name), new("kind", kind)];
        Hit = With("result", "hit");
        Miss = With("result", "miss");
        ByLearner = With("arm", "learner");
        ByBaseline = With("arm", "baseline");
    }

    public bool IsNamed { get; }

    public Tag[] Plain { get; }

    public Tag[] Hit { get; }

    public Tag[] Miss { get; }

    public Tag[] ByLearner { get; }

    public Tag[] ByBaseline { get; }

    public Tag[] With(string label, string value) => [.. Plain, new(label, value)];
}
