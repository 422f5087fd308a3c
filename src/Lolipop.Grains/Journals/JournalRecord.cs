using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;

namespace Lolipop.Grains.Journals;

/// <summary>Where a record is: its entry's position in the journal, and its own offset in that entry.</summary>
internal readonly record struct RecordAddress(long Position, int Offset)
{
    public static RecordAddress Read(BinaryReader reader) => new(reader.Read7BitEncodedInt64(), reader.ReadIndex(int.MaxValue));

    public void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt64(Position);
        writer.WriteCount(Offset);
    }
}

/// <summary>The numbers are stored.</summary>
internal enum RecordKind : byte
{
    Closed = 0,
    Open = 1,
    Steps = 2,
    DecisionPart = 3,
}

/// <summary>One record of a journal. Each begins with its format and its episode's id, and refers only to earlier ones.</summary>
internal abstract record JournalRecord(string Id)
{
    public abstract RecordKind Kind { get; }

    public static JournalRecord Read(BinaryReader reader, RecordKind kind)
    {
        if (kind is RecordKind.Closed or RecordKind.Open)
        {
            var hasSources = reader.ReadByte() > 1;
            reader.BaseStream.Position--;
            return new EpisodeRecord(reader.ReadEpisode(), hasSources ? reader.ReadList(() => RecordAddress.Read(reader)) : []);
        }

        reader.ExpectVersion(EpisodeFormat.Format, "episode");
        BinaryFormat.Require(kind is RecordKind.Steps or RecordKind.DecisionPart);
        return kind == RecordKind.Steps
            ? new StepsRecord(reader.ReadString(), RecordAddress.Read(reader), reader.ReadSteps(), reader.ReadIndex(int.MaxValue))
            : new DecisionPartRecord(reader.ReadString(), reader.ReadNumbers<byte>());
    }

    public virtual void Write(BinaryWriter writer)
    {
        writer.Write(EpisodeFormat.Format);
        writer.Write(Id);
    }
}

/// <summary>An episode at its start or at its close. A closing record is all that a fit or an export reads.</summary>
/// <param name="Episode">The episode, which lacks its decision when there are sources.</param>
/// <param name="DecisionSources">The records that hold the decision: a start's parts, or a closed episode's start.</param>
internal sealed record EpisodeRecord(Episode Episode, RecordAddress[] DecisionSources) : JournalRecord(Episode.Id)
{
    public override RecordKind Kind => Episode.IsOpen ? RecordKind.Open : RecordKind.Closed;

    public override void Write(BinaryWriter writer)
    {
        writer.WriteEpisode(Episode);
        writer.WriteCount(DecisionSources.Length);
        foreach (var source in DecisionSources)
        {
            source.Write(writer);
        }
    }
}

/// <summary>The steps of an open episode since an earlier record of it, and the state that they led to.</summary>
internal sealed record StepsRecord(string Id, RecordAddress Earlier, Step[] Steps, int Next) : JournalRecord(Id)
{
    public override RecordKind Kind => RecordKind.Steps;

    public override void Write(BinaryWriter writer)
    {
        base.Write(writer);
        Earlier.Write(writer);
        writer.WriteSteps(Steps);
        writer.WriteCount(Next);
    }
}

/// <summary>A piece of a decision that is too large for its start's record. With no start after it, it means nothing.</summary>
internal sealed record DecisionPartRecord(string Id, ReadOnlyMemory<byte> Bytes) : JournalRecord(Id)
{
    public override RecordKind Kind => RecordKind.DecisionPart;

    public override void Write(BinaryWriter writer)
    {
        base.Write(writer);
        writer.WriteNumbers(Bytes.Span);
    }
}
