using System.Runtime.CompilerServices;
using Lolipop.Grains.Caching;

namespace Lolipop.Grains.Indexes;

/// <summary>The parts of index runs that a silo has lately used, each by its run and its first page.</summary>
internal sealed class IndexCache
{
    /// <summary>There is room for the filters of at least 60 million episodes.</summary>
    public ReadCache<(long Run, int Page), KeyFilter> Filters { get; } = new(256 << 20, filter => filter.Bytes);

    /// <summary>These last only long enough for the episodes of one request to share them.</summary>
    public ReadCache<(long Run, int Page), IndexEntry[]> Pages { get; } =
        new(16 << 20, page => (page.Length + 4L) * Unsafe.SizeOf<IndexEntry>());
}
