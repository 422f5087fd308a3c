using System.Text.Json.Serialization;
using Lolipop.Core.Problems;
using Lolipop.Grains.Json;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Episodes;

[GenerateSerializer, Immutable]
[Alias("lolipop.start-reply")]
internal sealed record StartReply(
    string Id,
    string Action,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] PolicyTable? Policy,
    double Probability,
    long ModelVersion,
    int Epoch,
    int Segment,
    bool Holdout)
{
    public static StartReply Of(Problem problem, string id, Serving serving, bool withPolicy) => new(
        id,
        problem.Actions[serving.Decision.Action(problem, 0, serving.Start)],
        withPolicy ? PolicyTable.Of(problem, serving.Decision.Policy) : null,
        serving.Decision.Probability,
        serving.ModelVersion,
        serving.Epoch,
        serving.Segment,
        serving.IsBaseline);
}

[GenerateSerializer, Immutable]
[Alias("lolipop.step-reply")]
internal sealed record StepReply(bool Done, string? Action);

[GenerateSerializer, Immutable]
[Alias("lolipop.outcome-reply")]
internal sealed record OutcomeReply(string Id, EpisodeStatus Status);

/// <summary>One item of a batch, on its way in or out: its value, or why it was refused.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.item`1")]
internal readonly record struct Item<T>(string? Id, T? Value, Refusal? Error)
    where T : class
{
    public T Unwrap() => Value ?? throw new RefusedException(Error!);
}

/// <summary>An episode as a caller reads it. An imported one has no decision, so those fields are null.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.episode-reply")]
internal sealed record EpisodeReply(
    string Id,
    EpisodeStatus Status,
    RawJson Context,
    string State,
    string[] Exclude,
    string[]? Offer,
    string Action,
    PolicyTable? Policy,
    double? Probability,
    long? ModelVersion,
    int? Epoch,
    int? Segment,
    bool Holdout,
    TakenStep[] Steps,
    double Return,
    DateTimeOffset StartedAt,
    DateTimeOffset? ExpiresAt,
    DateTimeOffset? ClosedAt)
{
    public static EpisodeReply Of(Problem problem, Episode episode, bool withPolicy = true)
    {
        var start = episode.Serving is null ? null : StartReply.Of(problem, episode.Id, episode.Serving, withPolicy);
        return new EpisodeReply(
            episode.Id,
            episode.Status,
            RawJson.Of(writer => ContextJson.Write(writer, problem, episode.Context)),
            problem.States[episode.Serving?.Start ?? episode.Steps[0].State],
            [.. episode.Filter.Excluded.Select(action => problem.Actions[action])],
            episode.Offered?.Select(action => problem.Actions[action]).ToArray(),
            start?.Action ?? problem.Actions[episode.Steps[0].Action],
            start?.Policy,
            start?.Probability,
            start?.ModelVersion,
            start?.Epoch,
            start?.Segment,
            start?.Holdout ?? episode.LoggedHoldout,
            [.. episode.Steps.Zip(
                episode.ActionProbabilities(), (step, probability) => TakenStep.Of(problem, step, probability))],
            episode.Return,
            episode.StartedAt,
            episode.IsOpen ? episode.EndsAt : null,
            episode.IsOpen ? null : episode.EndsAt);
    }
}

[GenerateSerializer, Immutable]
[Alias("lolipop.taken-step")]
internal sealed record TakenStep(string State, string Action, double? Reward, double? Probability)
{
    public static TakenStep Of(Problem problem, Step step, double probability) =>
        new(problem.States[step.State], problem.Actions[step.Action], Known(step.Reward), Known(probability));

    private static double? Known(double value) => double.IsNaN(value) ? null : value;
}

/// <summary>What an import found for one episode.</summary>
[GenerateSerializer]
[Alias("lolipop.import-result")]
internal enum ImportResult
{
    New,
    Duplicate,
    Conflict,
}
