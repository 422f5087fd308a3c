using Lolipop.Core.Problems;
using Lolipop.Core.Serialization;

namespace Lolipop.Grains.Episodes;

/// <summary>The stored form of an <see cref="Episode"/>.</summary>
internal static class EpisodeFormat
{
    public const byte Format = 2;

    /// <summary>Which of the fields that most episodes lack are there. The numbers are stored.</summary>
    [Flags]
    private enum Extras
    {
        None = 0,
        Offered = 1,
        Comparison = 2,
        Weight = 4,
        LoggedHoldout = 8,
        LoggedAt = 16,
        LoggedExcluded = 32,
        All = 63,
    }

    public static void WriteEpisode(this BinaryWriter writer, Episode episode)
    {
        var extras = ExtrasOf(episode);
        writer.Write(Format);
        writer.Write(episode.Id);
        writer.WriteCount((int)episode.Status);
        writer.WriteCount((int)extras);
        writer.WriteTime(episode.StartedAt);
        episode.Context.Write(writer);
        writer.WriteSteps(episode.Steps);
        writer.WriteTime(episode.EndsAt);
        writer.WriteOptionalIndex(episode.Next);
        writer.WriteCount(episode.LoggedProbabilities.Length);
        foreach (var probability in episode.LoggedProbabilities)
        {
            writer.WriteShortDouble(probability);
        }

        if (episode.Offered is { } offered)
        {
            writer.WriteActions(offered);
        }

        if (extras.HasFlag(Extras.Weight))
        {
            writer.Write(episode.Weight);
        }

        if (episode.LoggedAt is { } loggedAt)
        {
            writer.WriteTime(loggedAt);
        }

        if (extras.HasFlag(Extras.LoggedExcluded))
        {
            writer.WriteActions(episode.LoggedExcluded);
        }

        if (episode.Serving is { } serving)
        {
            WriteServing(writer, serving, extras);
        }
    }

    public static Episode ReadEpisode(this BinaryReader reader)
    {
        var format = reader.ReadByte();
        BinaryFormat.CheckVersion(format, Format, "episode");
        if (format == 1)
        {
            return EpisodeFormat1.Read(reader);
        }

        var id = reader.ReadString();
        var status = (EpisodeStatus)reader.ReadIndex((int)EpisodeStatus.Imported + 1);
        var extras = (Extras)reader.ReadIndex((int)Extras.All + 1);
        return new Episode(id, status, reader.ReadTime(), Context.Read(reader), reader.ReadSteps())
        {
            EndsAt = reader.ReadTime(),
            Next = reader.ReadOptionalIndex(),
            LoggedProbabilities = ReadProbabilities(reader),
            Offered = extras.HasFlag(Extras.Offered) ? reader.ReadActions() : null,
            Weight = extras.HasFlag(Extras.Weight) ? reader.ReadDouble() : 1,
            LoggedAt = extras.HasFlag(Extras.LoggedAt) ? reader.ReadTime() : null,
            LoggedExcluded = extras.HasFlag(Extras.LoggedExcluded) ? reader.ReadActions() : [],
            LoggedHoldout = extras.HasFlag(Extras.LoggedHoldout),
            Serving = status == EpisodeStatus.Imported ? null : ReadServing(reader, extras),
        };
    }

    private static Extras ExtrasOf(Episode episode) =>
        (episode.Offered is null ? Extras.None : Extras.Offered)
        | (episode.Serving is null or { HoldoutShare: 0, Baseline: 0 } ? Extras.None : Extras.Comparison)
        | (episode.Weight == 1 ? Extras.None : Extras.Weight)
        | (episode.LoggedHoldout ? Extras.LoggedHoldout : Extras.None)
        | (episode.LoggedExcluded is [] ? Extras.None : Extras.LoggedExcluded)
        | (episode.LoggedAt is null ? Extras.None : Extras.LoggedAt);

    private static double[] ReadProbabilities(BinaryReader reader)
    {
        var probabilities = reader.ReadCount() is > 0 and var count ? new double[count] : [];
        for (var i = 0; i < probabilities.Length; i++)
        {
            probabilities[i] = reader.ReadShortDouble();
        }

        return probabilities;
    }

    private static void WriteServing(BinaryWriter writer, Serving serving, Extras extras)
    {
        writer.WriteCount(serving.Start);
        writer.WriteActions(serving.Excluded);
        writer.WriteNumbers<byte>(serving.DecisionBytes);
        writer.Write7BitEncodedInt64(serving.ModelVersion);
        writer.WriteCount(serving.Epoch);
        writer.WriteCount(serving.Segment);
        writer.WriteCount((int)serving.Arm);
        if (extras.HasFlag(Extras.Comparison))
        {
            writer.WriteShortDouble(serving.HoldoutShare);
            writer.Write(serving.Baseline);
        }
    }

    private static Serving ReadServing(BinaryReader reader, Extras extras) => new(
        reader.ReadIndex(int.MaxValue),
        reader.ReadActions(),
        reader.ReadNumbers<byte>(),
        reader.Read7BitEncodedInt64(),
        reader.ReadIndex(int.MaxValue),
        reader.ReadIndex(int.MaxValue),
        (Arm)reader.ReadIndex((int)Arm.Shadow + 1))
    {
        HoldoutShare = extras.HasFlag(Extras.Comparison) ? reader.ReadShortDouble() : 0,
        Baseline = extras.HasFlag(Extras.Comparison) ? reader.ReadUInt32() : 0,
    };
}
