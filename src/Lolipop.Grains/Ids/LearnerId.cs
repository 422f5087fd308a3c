using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Ids;

/// <summary>
/// An exploration job is a learner that ignores rewards and stops at a budget, and the two share nearly everything.
/// </summary>
internal enum LearnerKind
{
    Learner,
    Job,
}

/// <summary>
/// Names a learner or a job. As text it starts with the tenant, and starts every grain key and storage path that it owns.
/// </summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.learner-id")]
internal sealed record LearnerId(string Tenant, LearnerKind Kind, string Name)
{
    public bool IsJob => Kind == LearnerKind.Job;

    /// <summary>Reads the id at the start of a grain key or a path.</summary>
    public static LearnerId Parse(string key) =>
        key.Split('/') is [var tenant, var kind, var name, ..]
            ? new(tenant, kind == "jobs" ? LearnerKind.Job : LearnerKind.Learner, name)
            : throw new FormatException($"'{key}' doesn't name a learner.");

    public RefusedException NotFound() => IsJob
        ? Refuse.NotFound("job_not_found", $"There is no job '{Name}'. Submit it with PUT /v1/explorations/{Name}.")
        : Refuse.NotFound("learner_not_found", $"There is no learner '{Name}'. Create it with PUT /v1/learners/{Name}.");

    public override string ToString() => $"{Tenant}/{(IsJob ? "jobs" : "learners")}/{Name}";
}

/// <summary>
/// Where one incarnation of a learner keeps its data. Deleting a learner and creating it again can never mix the two.
/// </summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.learner-folder")]
internal sealed record LearnerFolder(LearnerId Learner, string Incarnation)
{
    public string Journal(int shard) => $"{Learner}/{Incarnation}/journals/{shard}";

    public string Checkpoints(int shard) => $"{Learner}/{Incarnation}/checkpoints/{shard}/";

    /// <summary>The path of a spec, a snapshot or a job's result, each of which is named after its content.</summary>
    public string Blob(string name) => $"{Learner}/{Incarnation}/{name}";
}
