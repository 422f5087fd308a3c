using Lolipop.Grains.Caching;

namespace Lolipop.Grains.Indexes;

/// <summary>The index filters that a silo has lately used. It has room for those of at least 60 million episodes.</summary>
internal sealed class FilterCache
{
    private const long Budget = 256 << 20;

    private readonly SizedCache<(long Run, int Filter), KeyFilter> _filters = new(Budget);
    private readonly Lock _gate = new();

    public KeyFilter? Find(IndexRun run, int page)
    {
        lock (_gate)
        {
            return _filters.TryGet((run.Id, page / KeyFilter.MostPages), out var filter) ? filter : null;
        }
    }

    public KeyFilter Add(IndexRun run, int page, KeyFilter filter)
    {
        lock (_gate)
        {
            _filters.Add((run.Id, page / KeyFilter.MostPages), filter, filter.Bytes);
        }

        return filter;
    }

    public void Forget(IndexRun run)
    {
        lock (_gate)
        {
            for (var page = 0; page < run.Pages; page += KeyFilter.MostPages)
            {
                _filters.TryRemove((run.Id, page / KeyFilter.MostPages), out _);
            }
        }
    }
}
