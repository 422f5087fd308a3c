using Lolipop.Core.Evaluation;
using Lolipop.Core.Serialization;
using Lolipop.Grains.Episodes;
using Lolipop.Logs.Importing;
using Lolipop.Logs.Text;

namespace Lolipop.Silo.Bulk;

/// <summary>A learner's episodes, which come shard by shard, put back in order of their starts in bounded memory.</summary>
internal sealed class SortedLog(ScratchSpace scratch) : IDisposable
{
    private readonly SpillingSorter _sorter = new(scratch);

    public int Count { get; private set; }

    public async Task AddAsync(IAsyncEnumerable<Episode> episodes)
    {
        await foreach (var episode in episodes)
        {
            var key = $"{episode.StartedAt.UtcTicks:x16}{episode.Id}";
            _sorter.Add(key, BinaryFormat.Encode(writer => writer.WriteEpisode(episode)));
            Count++;
        }
    }

    /// <summary>Up to <paramref name="most"/> of the latest episodes, oldest first.</summary>
    public IEnumerable<LoggedEpisode> Read(int most = int.MaxValue) =>
        _sorter.Read().Skip(Count - most)
            .Select(record => BinaryFormat.Decode(record.Value, "episode", EpisodeFormat.ReadEpisode).ToLogged());

    public void Dispose() => _sorter.Dispose();
}
