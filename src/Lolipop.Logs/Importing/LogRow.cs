using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Logs.Importing;

/// <summary>One row of a log, checked on its own.</summary>
/// <param name="Line">Where it is in the file.</param>
/// <param name="Number">The step's number as the file counts, or -1 when it has none.</param>
/// <param name="Step">What happened. Its state is -1 when the row gives none.</param>
/// <param name="Probability">The logged action's probability, or NaN.</param>
/// <param name="Context">The row's features.</param>
internal readonly record struct LogRow(long Line, int Number, Step Step, double Probability, Context Context)
{
    public static byte[] ToBytes(string id, IReadOnlyCollection<LogRow> rows) => BinaryFormat.Encode(writer =>
    {
        writer.Write(id);
        writer.WriteList(rows, row => row.Write(writer));
    });

    public static (string Id, LogRow[] Rows) FromBytes(byte[] bytes) =>
        BinaryFormat.Decode(bytes, "log row", reader => (reader.ReadString(), reader.ReadList(() => Read(reader))));

    private static LogRow Read(BinaryReader reader) => new(
        reader.Read7BitEncodedInt64(),
        reader.ReadInt32(),
        new Step(reader.ReadInt32(), reader.ReadInt32(), reader.ReadDouble()),
        reader.ReadDouble(),
        Context.Read(reader));

    private void Write(BinaryWriter writer)
    {
        writer.Write7BitEncodedInt64(Line);
        writer.Write(Number);
        writer.Write(Step.State);
        writer.Write(Step.Action);
        writer.Write(Step.Reward);
        writer.Write(Probability);
        Context.Write(writer);
    }
}
