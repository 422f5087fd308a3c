using Lolipop.Core.Serialization;

namespace Lolipop.Core.Auditing;

/// <summary>Something that a fit found wrong, in words for the learner's owner.</summary>
/// <param name="Kind">What sort of thing it is.</param>
/// <param name="Detail">The state and action, and what was done about it.</param>
/// <param name="At">When the newest episode behind the finding started.</param>
/// <param name="Version">The snapshot whose fit found it.</param>
internal sealed record Diagnostic(DiagnosticKind Kind, string Detail, DateTimeOffset At, long Version)
{
    public static Diagnostic Read(BinaryReader reader)
    {
        var (kind, detail, ticks) = (reader.ReadIndex((int)DiagnosticKind.PoorFit + 1), reader.ReadString(), reader.ReadInt64());
        BinaryFormat.Require(ticks >= 0 && ticks <= DateTimeOffset.MaxValue.UtcTicks);
        return new Diagnostic((DiagnosticKind)kind, detail, new DateTimeOffset(ticks, TimeSpan.Zero), reader.ReadInt64());
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteCount((int)Kind);
        writer.Write(Detail);
        writer.Write(At.UtcTicks);
        writer.Write(Version);
    }
}

/// <summary>The numbers are stored.</summary>
internal enum DiagnosticKind
{
    /// <summary>An action no longer does what it did.</summary>
    Change = 0,

    /// <summary>An action does something else at some steps than at others.</summary>
    StepDependence = 1,

    /// <summary>An imported log is confounded, or live episodes contradict it.</summary>
    ImportDisagrees = 2,

    /// <summary>The model is wrong in some contexts by more than chance explains.</summary>
    PoorFit = 3,
}
