using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Grains.Episodes;

/// <summary>The stored form of an <see cref="Episode"/>.</summary>
internal static class EpisodeFormat
{
    private const byte Format = 1;

    public static void WriteEpisode(this BinaryWriter writer, Episode episode)
    {
        writer.Write(Format);
        writer.Write(episode.Id);
        writer.WriteCount((int)episode.Status);
        writer.WriteTime(episode.StartedAt);
        writer.WriteTime(episode.EndsAt);
        episode.Context.Write(writer);
        writer.WriteCount(episode.Steps.Length);
        foreach (var step in episode.Steps)
        {
            writer.WriteCount(step.State);
            writer.WriteCount(step.Action);
            writer.Write(step.Reward);
        }

        writer.WriteCount(episode.Next + 1 ?? 0);
        if (episode.Serving is { } serving)
        {
            WriteServing(writer, serving);
        }
        else
        {
            writer.WriteNumbers<double>(episode.LoggedProbabilities);
        }
    }

    public static Episode ReadEpisode(this BinaryReader reader)
    {
        reader.ExpectVersion(Format, "episode");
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
            Next = reader.ReadIndex(int.MaxValue) is > 0 and var next ? next - 1 : null,
            Serving = status == EpisodeStatus.Imported ? null : ReadServing(reader),
            LoggedProbabilities = status == EpisodeStatus.Imported ? reader.ReadNumbers<double>() : [],
        };
    }

    public static void WriteTime(this BinaryWriter writer, DateTimeOffset time) => writer.Write(time.UtcTicks);

    public static DateTimeOffset ReadTime(this BinaryReader reader)
    {
        var ticks = reader.ReadInt64();
        BinaryFormat.Require(ticks >= 0 && ticks <= DateTimeOffset.MaxValue.UtcTicks);
        return new DateTimeOffset(ticks, TimeSpan.Zero);
    }

    private static void WriteServing(BinaryWriter writer, Serving serving)
    {
        writer.WriteCount(serving.Start);
        writer.WriteNumbers<int>(serving.Excluded);
        writer.WriteNumbers<byte>(serving.DecisionBytes);
        writer.Write7BitEncodedInt64(serving.ModelVersion);
        writer.WriteCount(serving.Epoch);
        writer.WriteCount(serving.Segment);
        writer.WriteCount((int)serving.Arm);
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
