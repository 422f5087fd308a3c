using Lolipop.Grains.Json;

namespace Lolipop.Grains.Contracts;

/// <summary>One change in a tenant's audit trail.</summary>
/// <param name="Time">When it was asked for.</param>
/// <param name="KeyId">The key that asked, or <c>admin</c>.</param>
/// <param name="Action">What was done, such as <c>learner.update</c>.</param>
/// <param name="Target">To what, such as <c>learners/dunning</c>.</param>
/// <param name="Changes">The fields that changed.</param>
/// <param name="Confirmed">False when the request was cut short, so that it may or may not have taken effect.</param>
[GenerateSerializer, Immutable]
[Alias("lolipop.audit-event")]
internal sealed record AuditEvent(
    DateTimeOffset Time, string KeyId, string Action, string Target, FieldChange[] Changes, bool Confirmed);

[GenerateSerializer, Immutable]
[Alias("lolipop.field-change")]
internal sealed record FieldChange(string Field, RawJson? From, RawJson? To);

/// <summary>Events, newest first, and the number of the oldest of them if there are older ones.</summary>
[GenerateSerializer, Immutable]
[Alias("lolipop.audit-page")]
internal sealed record AuditPage(AuditEvent[] Events, long? Next);
