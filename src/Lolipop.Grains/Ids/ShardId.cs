using System.Globalization;

namespace Lolipop.Grains.Ids;

/// <summary>Names one shard of a learner or job. As text it is the key of the shard's grain.</summary>
internal sealed record ShardId(LearnerId Learner, int Index)
{
    public static ShardId Parse(string key) =>
        new(LearnerId.Parse(key), int.Parse(key.AsSpan(key.LastIndexOf('/') + 1), CultureInfo.InvariantCulture));

    public override string ToString() => $"{Learner}/{Index}";
}
