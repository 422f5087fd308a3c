using Lolipop.Core.Auditing;
using Lolipop.Core.Oracles;
using Lolipop.Core.Serialization;
using Lolipop.Core.Specs;

namespace Lolipop.Core.Learning;

/// <summary>The stored form of a <see cref="Snapshot"/>.</summary>
internal static class SnapshotFormat
{
    private const byte Format = 2;

    public static byte[] Write(Snapshot snapshot) => BinaryFormat.Encode(writer =>
    {
        writer.Write(Format);
        var models = snapshot.Models.Concat(snapshot.PreviousEpoch).OfType<FittedModel>().Distinct().ToList();
        writer.WriteList(models, model =>
        {
            writer.Write(model.Oracle);
            writer.WriteNumbers<byte>(BinaryFormat.Encode(model.Model.Save));
        });
        writer.WriteCount(snapshot.Segment.Epoch);
        writer.WriteCount(snapshot.Segment.Layer);
        writer.Write(snapshot.Segment.Start);
        writer.Write(snapshot.Segment.End);
        writer.WriteList(snapshot.Models, WriteReference);
        writer.WriteList(snapshot.PreviousEpoch, WriteReference);
        writer.Write(snapshot.Version);
        writer.Write(snapshot.Episodes);
        writer.Write(snapshot.TrainedOn);
        writer.Write(snapshot.HeldOutError ?? double.NaN);
        snapshot.Experience.Write(writer);
        writer.Write(snapshot.Restart.Structure);
        writer.Write(snapshot.Restart.Imported);
        writer.Write(snapshot.Restart.At);
        writer.Write(snapshot.CheckingSince);
        snapshot.Findings.Write(writer);
        writer.WriteList(snapshot.Diagnostics, diagnostic => diagnostic.Write(writer));
        snapshot.Lagging.Write(writer);

        void WriteReference(FittedModel? model) => writer.WriteCount(model is null ? 0 : models.IndexOf(model) + 1);
    });

    /// <summary>Reads a snapshot that was written under <paramref name="spec"/> or an earlier form of it.</summary>
    public static Snapshot Read(ReadOnlyMemory<byte> bytes, LearnerSpec spec, Toolkit toolkit) =>
        BinaryFormat.Decode(bytes, "model", reader => Read(reader, spec, toolkit));

    private static Snapshot Read(BinaryReader reader, LearnerSpec spec, Toolkit toolkit)
    {
        var format = reader.ReadVersion(Format, "model");
        FittedModel?[] models =
            [null, .. reader.ReadList(() => ReadModel(toolkit.Loader(reader.ReadString()), reader.ReadNumbers<byte>()))];
        var segment = new Segment(
            reader.ReadIndex(int.MaxValue), reader.ReadIndex(spec.Problem.Horizon), reader.ReadInt64(), reader.ReadInt64());
        var snapshot = new Snapshot(segment, reader.ReadList(ReadReference))
        {
            PreviousEpoch = reader.ReadList(ReadReference),
            Version = reader.ReadInt64(),
            Episodes = reader.ReadInt64(),
            TrainedOn = reader.ReadInt32(),
            HeldOutError = reader.ReadDouble() is var error && double.IsNaN(error) ? null : error,
            Experience = format == 1 ? Experience.OfRange(reader.ReadDouble(), reader.ReadDouble()) : Experience.Read(reader),
            Restart = new Restart(reader.ReadUInt64(), reader.ReadInt32(), reader.ReadInt64()),
            CheckingSince = format == 1 ? 0 : reader.ReadInt64(),
            Findings = format == 1 ? Findings.None : Findings.Read(reader, spec.Problem),
            Diagnostics = format == 1 ? [] : reader.ReadList(() => Diagnostic.Read(reader)),
            Lagging = format == 1 ? LaggingCohorts.None : LaggingCohorts.Read(reader, spec.Problem),
        };
        BinaryFormat.Require(snapshot.Models.Length == spec.Layers);
        BinaryFormat.Require(snapshot.PreviousEpoch.Length == (spec.Tuning == TuningKind.Paper ? spec.Layers : 0));
        return snapshot;

        FittedModel? ReadReference() => models[reader.ReadIndex(models.Length)];

        FittedModel ReadModel(IOfflineOracle oracle, byte[] saved) =>
            new(oracle.Name, BinaryFormat.Decode(saved, "model", inner => oracle.Load(inner, spec.Problem)));
    }
}
