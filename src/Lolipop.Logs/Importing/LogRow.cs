using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Logs.Importing;

/// <summary>One row of a log, checked on its own.</summary>
/// <param name="Line">Where it is in the file.</param>
/// <param name="Order">The step's number as the file counts, its time, or NaN when it has neither.</param>
/// <param name="Step">What happened. Its state is -1 when the row gives none.</param>
/// <param name="Probability">The logged action's probability, or NaN.</param>
/// <param name="Next">The state that it led to, or -1 when it gives none.</param>
/// <param name="Context">The row's features.</param>
/// <param name="Start">What else it says of its episode.</param>
internal readonly record struct LogRow(
    long Line, double Order, Step Step, double Probability, int Next, Context Context, StartFacts Start)
{
    public static byte[] ToBytes(string id, IReadOnlyCollection<LogRow> rows) => BinaryFormat.Encode(writer =>
    {
        writer.Write(id);
        writer.WriteList(rows, row => row.Write(writer));
    });

    public static (string Id, LogRow[] Rows) FromBytes(byte[] bytes) =>
        BinaryFormat.Decode(bytes, "log row", reader => (reader.ReadString(), reader.ReadList(() => Read(reader))));

    /// <summary>
    /// The episode that some rows are, in order. It is unfinished if it has room for the state that it ends in.
    /// </summary>
    public static LoggedEpisode ToEpisode(string id, LogRow[] rows, int horizon)
    {
        var start = rows[0].Start;
        var trajectory = new Trajectory(rows[0].Context, [.. rows.Select(row => row.Step)])
        {
            CutOffIn = rows[^1].Next >= 0 && rows.Length < horizon ? rows[^1].Next : null,
        };
        return new LoggedEpisode(id, trajectory, [.. rows.Select(row => row.Probability)])
        {
            Time = start.Time,
            GotBaseline = start.Holdout,
            Offer = start.Offer,
            Frequency = start.Frequency,
        };
    }

    /// <summary>Enough to tell an episode's rows apart, and quick.</summary>
    public override int GetHashCode() => HashCode.Combine(Order, Step);

    private static LogRow Read(BinaryReader reader) => new(
        reader.Read7BitEncodedInt64(),
        reader.ReadDouble(),
        new Step(reader.ReadInt16(), reader.ReadUInt16(), reader.ReadDouble()),
        reader.ReadDouble(),
        reader.ReadInt16(),
        Context.Read(reader),
        reader.ReadBoolean() ? StartFacts.Read(reader) : StartFacts.None);

    private void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt64(Line);
        writer.Write(Order);
        writer.Write((short)Step.State);
        writer.Write((ushort)Step.Action);
        writer.Write(Step.Reward);
        writer.Write(Probability);
        writer.Write((short)Next);
        Context.Write(writer);
        writer.Write(Start != StartFacts.None);
        if (Start != StartFacts.None)
        {
            Start.Write(writer);
        }
    }
}

/// <summary>What a log can say of an episode as a whole, besides its context. Its first row speaks for it.</summary>
internal readonly record struct StartFacts(DateTimeOffset? Time, bool Holdout, Offer Offer, double Frequency)
{
    public static StartFacts None { get; } = new(null, false, Offer.Everything, 1);

    public static StartFacts Read(BinaryReader reader) => new(
        reader.ReadInt64() is var ticks and > 0 ? new DateTimeOffset(ticks, TimeSpan.Zero) : null,
        reader.ReadBoolean(),
        new Offer(reader.ReadNumbers<int>() is [_, ..] offered ? offered : null, reader.ReadNumbers<int>()),
        reader.ReadDouble());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Time?.UtcTicks ?? 0);
        writer.Write(Holdout);
        writer.WriteNumbers<int>(Offer.Offered);
        writer.WriteNumbers<int>(Offer.Excluded);
        writer.Write(Frequency);
    }
}
