using System.Runtime.InteropServices;
using System.Text.Json;
using Lolipop.Core.Covers;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;
using Lolipop.Core.RewardFree;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Grains.Json;

namespace Lolipop.Grains.Contracts;

// Core knows nothing of Orleans, so its values cross between silos in the binary forms that they already have.

[GenerateSerializer, Immutable]
[Alias("lolipop.bytes-surrogate")]
internal readonly record struct BytesSurrogate(byte[] Bytes);

[RegisterConverter]
internal sealed class JsonElementConverter : IConverter<JsonElement, BytesSurrogate>
{
    public JsonElement ConvertFromSurrogate(in BytesSurrogate surrogate) => JsonElement.Parse(surrogate.Bytes);

    public BytesSurrogate ConvertToSurrogate(in JsonElement value) => new(JsonMarshal.GetRawUtf8Value(value).ToArray());
}

[RegisterConverter]
internal sealed class ContextConverter : IConverter<Context, BytesSurrogate>
{
    public Context ConvertFromSurrogate(in BytesSurrogate surrogate) =>
        BinaryFormat.Decode(surrogate.Bytes, "context", reader => Context.Read(reader));

    public BytesSurrogate ConvertToSurrogate(in Context value) => new(BinaryFormat.Encode(value.Write));
}

[RegisterConverter]
internal sealed class DecisionConverter : IConverter<Decision, BytesSurrogate>
{
    public Decision ConvertFromSurrogate(in BytesSurrogate surrogate) => Decision.FromBytes(surrogate.Bytes);

    public BytesSurrogate ConvertToSurrogate(in Decision value) => new(value.Bytes);
}

[RegisterConverter]
internal sealed class EpisodeConverter : IConverter<Episode, BytesSurrogate>
{
    public Episode ConvertFromSurrogate(in BytesSurrogate surrogate) =>
        BinaryFormat.Decode(surrogate.Bytes, "episode", reader => reader.ReadEpisode());

    public BytesSurrogate ConvertToSurrogate(in Episode value)
    {
        var episode = value;
        return new(BinaryFormat.Encode(writer => writer.WriteEpisode(episode)));
    }
}

[GenerateSerializer, Immutable]
[Alias("lolipop.moments-surrogate")]
internal readonly record struct MomentsSurrogate(long Count, double Sum, double SumOfSquares);

[RegisterConverter]
internal sealed class MomentsConverter : IConverter<Moments, MomentsSurrogate>
{
    public Moments ConvertFromSurrogate(in MomentsSurrogate surrogate) =>
        new(surrogate.Count, surrogate.Sum, surrogate.SumOfSquares);

    public MomentsSurrogate ConvertToSurrogate(in Moments value) => new(value.Count, value.Sum, value.SumOfSquares);
}

[RegisterConverter]
internal sealed class HoldoutComparisonConverter : IConverter<HoldoutComparison, BytesSurrogate>
{
    public HoldoutComparison ConvertFromSurrogate(in BytesSurrogate surrogate) =>
        BinaryFormat.Decode(surrogate.Bytes, "comparison", HoldoutComparison.Read);

    public BytesSurrogate ConvertToSurrogate(in HoldoutComparison value) => new(BinaryFormat.Encode(value.Write));
}

[GenerateSerializer, Immutable]
[Alias("lolipop.accuracy-surrogate")]
internal readonly record struct AccuracySurrogate(
    double Epsilon, double Delta, bool Enough, double? EpisodesNeeded, double PaperEpisodes);

[RegisterConverter]
internal sealed class AccuracyConverter : IConverter<Accuracy, AccuracySurrogate>
{
    public Accuracy ConvertFromSurrogate(in AccuracySurrogate surrogate) =>
        new(surrogate.Epsilon, surrogate.Delta, surrogate.Enough, surrogate.EpisodesNeeded, surrogate.PaperEpisodes);

    public AccuracySurrogate ConvertToSurrogate(in Accuracy value) =>
        new(value.Epsilon, value.Delta, value.Enough, value.EpisodesNeeded, value.PaperEpisodes);
}

[GenerateSerializer, Immutable]
[Alias("lolipop.policy-surrogate")]
internal readonly record struct PolicySurrogate(byte[][] States, byte[][] Actions, ushort[] Table);

[RegisterConverter]
internal sealed class PolicyTableConverter : IConverter<PolicyTable, PolicySurrogate>
{
    public PolicyTable ConvertFromSurrogate(in PolicySurrogate surrogate) =>
        new(new Policy(surrogate.States.Length, surrogate.Table), surrogate.States, surrogate.Actions);

    public PolicySurrogate ConvertToSurrogate(in PolicyTable value)
    {
        var (states, actions, table) = value.Compact();
        return new(states, actions, table);
    }
}
