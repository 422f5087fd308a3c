using System.Text.Json;

namespace Lolipop.Client;

/// <summary>Part of a tenant's audit trail.</summary>
public sealed class AuditPage : Reply
{
    /// <summary>The events, newest first.</summary>
    public required IReadOnlyList<AuditEvent> Events { get; init; }

    /// <summary>The cursor for older events, or null when there are none.</summary>
    public string? Next { get; init; }
}

/// <summary>One change to a tenant or to something that it holds.</summary>
public sealed class AuditEvent
{
    /// <summary>When it was asked for.</summary>
    public DateTimeOffset Time { get; init; }

    /// <summary>The id of the key that asked, or <c>admin</c>.</summary>
    public required string KeyId { get; init; }

    /// <summary>What was done, such as <c>learner.update</c>.</summary>
    public required string Action { get; init; }

    /// <summary>To what, such as <c>learners/dunning</c>.</summary>
    public required string Target { get; init; }

    /// <summary>The fields that changed.</summary>
    public required IReadOnlyList<FieldChange> Changes { get; init; }

    /// <summary>False when the request was cut short, so that it may or may not have taken effect.</summary>
    public bool Confirmed { get; init; }
}

/// <summary>A field's values before and after a change.</summary>
public sealed class FieldChange
{
    /// <summary>The field, as the HTTP API names it.</summary>
    public required string Field { get; init; }

    /// <summary>The old value, or null for none.</summary>
    public JsonElement? From { get; init; }

    /// <summary>The new value, or null for none.</summary>
    public JsonElement? To { get; init; }
}
