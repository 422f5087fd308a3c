using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Grains.Episodes;

/// <summary>Reads an episode as release 0.1.0 stored it, from just after its format number.</summary>
internal static class EpisodeFormat1
{
    public static Episode Read(BinaryReader reader)
    {
        var id = reader.ReadString();
        var status = (EpisodeStatus)reader.ReadIndex((int)EpisodeStatus.Imported + 1);
        var startedAt = reader.ReadTime();
        var endsAt = reader.ReadTime();
        var context = Context.Read(reader);
        var steps = new Step[reader.ReadCount(itemBytes: 10)];
        for (var i = 0; i < steps.Length; i++)
        {
            steps[i] = new Step(reader.ReadIndex(int.MaxValue), reader.ReadIndex(ushort.MaxValue), reader.ReadDouble());
        }

        return new Episode(id, status, startedAt, context, steps)
        {
            EndsAt = endsAt,
            Next = reader.ReadOptionalIndex(),
            Serving = status == EpisodeStatus.Imported ? null : ReadServing(reader),
            LoggedProbabilities = status == EpisodeStatus.Imported ? reader.ReadNumbers<double>() : [],
        };
    }

    private static Serving ReadServing(BinaryReader reader) => new(
        reader.ReadIndex(int.MaxValue),
        reader.ReadNumbers<int>(),
        reader.ReadNumbers<byte>(),
        reader.Read7BitEncodedInt64(),
        reader.ReadIndex(int.MaxValue),
        reader.ReadIndex(int.MaxValue),
        (Arm)reader.ReadIndex((int)Arm.Shadow + 1));
}
