using Lolipop.Core.Covers;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Grains.Caching;

namespace Lolipop.Grains.Covers;

/// <summary>
/// One model's covers, bounded by size. Once the cache is well filled, a cover gets in only when its situation has been seen
/// before. Contexts that never repeat then neither push out those that do, nor live long enough to burden the garbage collector.
/// </summary>
internal sealed class CoverCache
{
    private const long Budget = 2 << 20;
    private const long AdmittedFreely = Budget / 8;

    private readonly SizedCache<Situation, PolicyCover> _covers = new(Budget);
    private readonly RecentHashes _seen = new();
    private long _admitted;

    public PolicyCover? Find(Situation situation) => _covers.TryGet(situation, out var cover) ? cover : null;

    public void Offer(Problem problem, Situation situation, PolicyCover cover)
    {
        if (_admitted < AdmittedFreely || _seen.Repeats(situation.Hash))
        {
            var size = cover.Bytes + SizeOf(problem, situation.Context);
            _covers.Add(situation, cover, size);
            _admitted += size;
        }
    }

    private static long SizeOf(Problem problem, Context context) =>
        200 + problem.Features.Sum(feature => 8 + (context.Category(feature) is { } text ? 24 + (2 * text.Length) : 0));
}
