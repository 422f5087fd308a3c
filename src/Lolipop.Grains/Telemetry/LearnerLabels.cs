using Lolipop.Grains.Learners;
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
        var (name, kind) = (isNamed ? learner.Name : Others, learner.IsJob ? "job" : "learner");
        Plain = [new("tenant", learner.Tenant), new("learner", name), new("kind", kind)];
        (Hit, Miss) = (With("result", "hit"), With("result", "miss"));
        (ByLearner, ByBaseline) = (With("arm", "learner"), With("arm", "baseline"));
    }

    public bool IsNamed { get; }

    public Tag[] Plain { get; }

    public Tag[] Hit { get; }

    public Tag[] Miss { get; }

    public Tag[] ByLearner { get; }

    public Tag[] ByBaseline { get; }

    public Tag[] With(string label, string value) => [.. Plain, new(label, value)];
}
