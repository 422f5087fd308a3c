using Lolipop.Storage;

namespace Lolipop.Grains.Persistence;

/// <summary>Deletes every journal and blob under a prefix. It can be repeated after an interruption.</summary>
internal sealed class StorageEraser(IJournalStore journals, IBlobStore blobs)
{
    public Task EraseAsync(string prefix) => Task.WhenAll(journals.DeleteAsync(prefix), blobs.DeleteAsync(prefix));
}
