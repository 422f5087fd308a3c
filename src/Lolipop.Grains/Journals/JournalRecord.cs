using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Journals;

/// <summary>The numbers are stored.</summary>
internal enum RecordKind : byte
{
    Closed = 0,
    Open = 1,
    Steps = 2,
    DecisionPart = 3,
    Erasure = 4,

    /// <summary>Zeros, where a record of an erased episode was.</summary>
    Blank = 5,
}

/// <summary>One record of a journal. Each begins with its format, and refers only to earlier ones.</summary>
internal abstract record JournalRecord
{
    public abstract RecordKind Kind { get; }

    public abstract EpisodeKey Key { get; }

    /// <summary>Following these from an episode's last record reaches all of its others.</summary>
    public virtual RecordAddress[] Predecessors => [];

    public static JournalRecord Read(BinaryReader reader, RecordKind kind) => kind switch
    {
        RecordKind.Closed or RecordKind.Open => EpisodeRecord.Read(reader),
        RecordKind.Steps => StepsRecord.Read(reader),
        RecordKind.DecisionPart => DecisionPartRecord.Read(reader),
        RecordKind.Erasure => ErasureRecord.Read(reader),
        _ => throw BinaryFormat.Damaged("episode", null),
    };

    public abstract void Write(BinaryWriter writer);

    protected static RecordAddress? ReadOptionalAddress(BinaryReader reader) =>
        reader.ReadBoolean() ? RecordAddress.Read(reader) : null;

    protected static void WriteOptional(BinaryWriter writer, RecordAddress? address)
    {
        writer.Write(address is not null);
        address?.Write(writer);
    }
}

/// <summary>An episode at its start or at its close. A closing record is all that a fit or an export reads.</summary>
/// <param name="Episode">The episode, which lacks its decision when there are sources.</param>
/// <param name="DecisionSources">The records that hold the decision: a start's parts, or a closed episode's start.</param>
/// <param name="Previous">The episode's record before this one, unless that is a source.</param>
internal sealed record EpisodeRecord(Episode Episode, RecordAddress[] DecisionSources, RecordAddress? Previous = null)
    : JournalRecord
{
    public override RecordKind Kind => Episode.IsOpen ? RecordKind.Open : RecordKind.Closed;

    public override EpisodeKey Key => EpisodeKey.Of(Episode.Id);

    public override RecordAddress[] Predecessors => Previous is { } previous ? [previous] : DecisionSources;

    /// <summary>A record of format 1 is whole in itself, and refers to none.</summary>
    public bool IsFormat1 { get; private init; }

    public static EpisodeRecord Read(BinaryReader reader)
    {
        var isFormat1 = reader.ReadByte() == 1;
        reader.BaseStream.Position--;
        return isFormat1
            ? new(reader.ReadEpisode(), []) { IsFormat1 = true }
            : new(reader.ReadEpisode(), reader.ReadList(() => RecordAddress.Read(reader)), ReadOptionalAddress(reader));
    }

    public override void Write(BinaryWriter writer)
    {
        writer.WriteEpisode(Episode);
        writer.WriteCount(DecisionSources.Length);
        foreach (var source in DecisionSources)
        {
            source.Write(writer);
        }

        WriteOptional(writer, Previous);
    }
}

/// <summary>The steps of an open episode since an earlier record of it, and the state that they led to.</summary>
/// <param name="Id">The episode.</param>
/// <param name="Earlier">The record that these steps go on from.</param>
/// <param name="Steps">The steps.</param>
/// <param name="Next">The state.</param>
/// <param name="Previous">The episode's record before this one, unless that is <paramref name="Earlier"/>.</param>
internal sealed record StepsRecord(string Id, RecordAddress Earlier, Step[] Steps, int Next, RecordAddress? Previous)
    : JournalRecord
{
    public override RecordKind Kind => RecordKind.Steps;

    public override EpisodeKey Key => EpisodeKey.Of(Id);

    public override RecordAddress[] Predecessors => Previous is { } previous ? [previous, Earlier] : [Earlier];

    public static StepsRecord Read(BinaryReader reader)
    {
        reader.ExpectVersion(EpisodeFormat.Format, "episode");
        return new(
            reader.ReadString(),
            RecordAddress.Read(reader),
            reader.ReadSteps(),
            reader.ReadIndex(int.MaxValue),
            ReadOptionalAddress(reader));
    }

    public override void Write(BinaryWriter writer)
    {
        writer.Write(EpisodeFormat.Format);
        writer.Write(Id);
        Earlier.Write(writer);
        writer.WriteSteps(Steps);
        writer.WriteCount(Next);
        WriteOptional(writer, Previous);
    }
}

/// <summary>A piece of a decision that is too large for its start's record. With no start after it, it means nothing.</summary>
internal sealed record DecisionPartRecord(string Id, ReadOnlyMemory<byte> Bytes) : JournalRecord
{
    public override RecordKind Kind => RecordKind.DecisionPart;

    public override EpisodeKey Key => EpisodeKey.Of(Id);

    public static DecisionPartRecord Read(BinaryReader reader)
    {
        reader.ExpectVersion(EpisodeFormat.Format, "episode");
        return new(reader.ReadString(), reader.ReadNumbers<byte>());
    }

    public override void Write(BinaryWriter writer)
    {
        writer.Write(EpisodeFormat.Format);
        writer.Write(Id);
        writer.WriteNumbers(Bytes.Span);
    }
}

/// <summary>Says that an episode is erased, and where its last record is. It holds only the hash of the id.</summary>
internal sealed record ErasureRecord(EpisodeKey Erased, RecordAddress Last) : JournalRecord
{
    public override RecordKind Kind => RecordKind.Erasure;

    public override EpisodeKey Key => Erased;

    public static ErasureRecord Read(BinaryReader reader)
    {
        reader.ExpectVersion(EpisodeFormat.Format, "erasure");
        return new(EpisodeKey.Read(reader), RecordAddress.Read(reader));
    }

    public override void Write(BinaryWriter writer)
    {
        writer.Write(EpisodeFormat.Format);
        Erased.Write(writer);
        Last.Write(writer);
    }
}
