using Lolipop.Testing.Processes;

namespace Lolipop.Storage.Tests.Contract;

public sealed class BlobStoreTests(Azurite azurite) : Backends(azurite)
{
    [Theory, OnSqlite, OnAzurite]
    public async Task A_value_is_absent_until_written_and_then_replaced_whole(StoreKind kind)
    {
        var blobs = (await OpenAsync(kind)).Blobs;
        var large = new byte[9 << 20];
        new Random(1).NextBytes(large);

        Assert.Null(await blobs.ReadAsync("acme/model"));
        await blobs.WriteAsync("acme/model", large);
        Assert.True(Enumerable.SequenceEqual(large, (await blobs.ReadAsync("acme/model"))!));
        await blobs.WriteAsync("acme/model", Array.Empty<byte>());
        Assert.Empty((await blobs.ReadAsync("acme/model"))!);
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Of_those_who_race_to_create_a_value_one_wins(StoreKind kind)
    {
        var blobs = (await OpenAsync(kind)).Blobs;

        var created = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(i => blobs.TryCreateAsync("acme/once", new[] { (byte)i })));

        Assert.Single(created, won => won);
        Assert.Equal([(byte)Array.IndexOf(created, true)], (await blobs.ReadAsync("acme/once"))!);
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Listing_and_deleting_reach_exactly_the_paths_with_the_prefix(StoreKind kind)
    {
        var blobs = (await OpenAsync(kind)).Blobs;
        string[] doomed = [.. Enumerable.Range(10, 40).Select(i => $"a_c/{i}")], kept = ["A_C/1", "a_c", "a_c2/1", "abc/1"];
        await Task.WhenAll(doomed.Concat(kept).Select(path => blobs.WriteAsync(path, new byte[1])));

        Assert.Equal(doomed, await blobs.ListAsync("a_c/").ToArrayAsync());
        await blobs.DeleteAsync("a_c/");
        Assert.Equal(kept, await blobs.ListAsync("").ToArrayAsync());
    }

    [Theory, OnSqlite, OnAzurite, InMemory]
    public async Task Odd_paths_are_kept_as_text(StoreKind kind)
    {
        var blobs = (await OpenAsync(kind)).Blobs;
        string[] paths = ["t/../x", "x", "t/a.", "t/a", "t/%2e", "t/~002e", "t/.", "t/a\\b", "t/a/b", "t/'; --", "t/?a#b", "t/🍭"];
        await Task.WhenAll(paths.Select((path, i) => blobs.WriteAsync(path, new[] { (byte)i })));

        Assert.Equal(paths.Order(StringComparer.Ordinal), await blobs.ListAsync("").ToArrayAsync());
        Assert.Equal(paths.Select((_, i) => new[] { (byte)i }), await Task.WhenAll(paths.Select(path => blobs.ReadAsync(path))));
    }
}
