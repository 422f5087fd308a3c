using Lolipop.Grains.Refusals;
using Lolipop.Storage;

namespace Lolipop.Grains.Persistence;

/// <summary>Deletes the journals and blobs of a tenant, learner or job. It can be repeated after an interruption.</summary>
internal sealed class StorageEraser(IJournalStore journals, IBlobStore blobs)
{
    /// <summary>An incarnation's folder is <c>TENANT/KIND/NAME/INCARNATION/</c>.</summary>
    private const int IncarnationDepth = 4;

    /// <summary>
    /// Lists the incarnations under a prefix, checks that the stored state still calls for erasing, and deletes only what it
    /// listed. So an activation that was overtaken, however late it acts, can't reach a successor of the same name.
    /// </summary>
    public async Task EraseAsync<T>(string prefix, DurableState<T> stored, Func<T, bool> isErasing)
        where T : class
    {
        var folders = await journals.ListAsync(prefix).Concat(blobs.ListAsync(prefix)).Select(FolderOf).Distinct().ToListAsync();
        await RequireErasingAsync();
        await Task.WhenAll(folders.SelectMany(folder => (Task[])[journals.DeleteAsync(folder), blobs.DeleteAsync(folder)]));

        // That may have taken long, and the caller's next step is to give up the name.
        await RequireErasingAsync();

        async Task RequireErasingAsync()
        {
            if (await stored.RefreshAsync() is { } current && !isErasing(current))
            {
                throw new RefusedException(Refuse.Unavailable);
            }
        }
    }

    private static string FolderOf(string path) => string.Join('/', path.Split('/').SkipLast(1).Take(IncarnationDepth)) + '/';
}
