namespace Lolipop.Storage;

/// <summary>
/// Whole values by path, such as model snapshots and checkpoints. A path is segments joined by '/', the tenant first.
/// A write is durable when its task completes. <see cref="StorageUnavailableException"/> means it may or may not have happened.
/// </summary>
internal interface IBlobStore
{
    /// <summary>Returns the value at <paramref name="path"/>, or null when there is none.</summary>
    Task<byte[]?> ReadAsync(string path, CancellationToken cancellation = default);

    /// <summary>Creates or replaces a value atomically.</summary>
    Task WriteAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default);

    /// <summary>Creates a value, or returns false and changes nothing when one is there.</summary>
    Task<bool> TryCreateAsync(string path, ReadOnlyMemory<byte> value, CancellationToken cancellation = default);

    /// <summary>Lists, in ordinal order, the paths that start with <paramref name="prefix"/>.</summary>
    IAsyncEnumerable<string> ListAsync(string prefix, CancellationToken cancellation = default);

    /// <summary>Deletes every value whose path starts with <paramref name="prefix"/>.</summary>
    Task DeleteAsync(string prefix, CancellationToken cancellation = default);
}
