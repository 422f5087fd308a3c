using System.Text;
using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;

namespace Lolipop.Storage.Tests.Sqlite;

public sealed class SqliteDatabaseTests : IDisposable
{
    private readonly ScratchFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_second_server_is_refused_until_the_first_lets_go()
    {
        using (SqliteDatabase.OpenFolder(_folder.Path))
        {
            Assert.Contains(
                "in use by another", Assert.Throws<SetupException>(() => SqliteDatabase.OpenFolder(_folder.Path)).Message);
        }

        SqliteDatabase.OpenFolder(_folder.Path).Dispose();
    }

    [Theory]
    [InlineData("PRAGMA user_version = 3", "has format 3")]
    [InlineData("PRAGMA application_id = 5", "not a Lolipop database")]
    public async Task A_database_of_a_later_version_or_another_program_is_refused(string change, string message)
    {
        using (var database = SqliteDatabase.OpenFolder(_folder.Path))
        {
            await database.WriteAsync(db => db.Execute(change));
        }

        Assert.Contains(message, Assert.Throws<SetupException>(() => SqliteDatabase.OpenFolder(_folder.Path)).Message);
    }

    [Fact]
    public async Task Commits_are_flushed_to_a_write_ahead_log()
    {
        using var database = SqliteDatabase.OpenFolder(_folder.Path);

        Assert.Equal(
            ("wal", 2L), await database.WriteAsync(db => (db.Scalar("PRAGMA journal_mode"), db.Scalar("PRAGMA synchronous"))));
        Assert.Equal(
            (1L, 1L), await database.WriteAsync(db => (db.Scalar("PRAGMA fullfsync"), db.Scalar("PRAGMA checkpoint_fullfsync"))));
    }

    [Fact]
    public void A_library_that_will_not_load_says_what_to_install() =>
        Assert.Contains("glibc 2.34", Assert.Throws<SetupException>(() => SqliteLibrary.Require("absent")).Message);

    [Fact]
    public async Task Writes_that_wait_together_are_committed_together()
    {
        using var database = SqliteDatabase.OpenFolder(_folder.Path);
        var stores = Stores.Of(database);
        using SemaphoreSlim entered = new(0), released = new(0);
        var held = database.WriteAsync(_ => entered.Release() == 0 && released.Wait(Eventually.Limit));
        await entered.WaitAsync();

        Task[] group = [stores.Journals.AppendAsync("a", 0, new byte[1]), stores.Blobs.WriteAsync("b", new byte[1])];
        var seenByLast = database.WriteAsync(db =>
            (group.Count(write => write.IsCompleted), db.Scalar("SELECT count(*) FROM entries, blobs")));
        released.Release();

        Assert.Equal((0, 1L), await seenByLast);
        await Task.WhenAll([held, .. group]);
    }

    [Fact]
    public async Task A_full_disk_fails_the_write_loses_nothing_and_passes()
    {
        using var database = SqliteDatabase.OpenFolder(_folder.Path);
        var journals = Stores.Of(database).Journals;
        var written = await journals.FillAsync("a", 0, 100);

        // SQLite gives the error of a full disk at its page limit.
        await database.WriteAsync(db => db.Scalar("PRAGMA max_page_count = 20"));
        var error = await Assert.ThrowsAsync<StorageUnavailableException>(() =>
            journals.FillAsync("a", written[0].End, 1_000_000));
        Assert.Contains("disk is full", error.Message);
        Assert.Equal(written, await journals.DigestAsync("a", 0));

        await database.WriteAsync(db => db.Scalar("PRAGMA max_page_count = 100000"));
        written.AddRange(await journals.FillAsync("a", written[0].End, 1_000_000));
        Assert.Equal(written, await journals.DigestAsync("a", 0));
    }

    [Fact]
    public async Task Deleting_gives_the_space_back_and_never_needs_a_large_log()
    {
        var file = new FileInfo(_folder.PathTo("lolipop.db"));
        using (var filled = SqliteDatabase.OpenFolder(_folder.Path))
        {
            await Stores.Of(filled).Journals.FillAsync("acme/j", 0, [.. Enumerable.Repeat(300_000, 100)]);
        }

        using var database = SqliteDatabase.OpenFolder(_folder.Path);
        var longestLog = 0L;
        for (var deleting = Stores.Of(database).Journals.DeleteAsync("acme/"); !deleting.IsCompleted;)
        {
            longestLog = Math.Max(longestLog, await database.KeepBooksAsync(_ => new FileInfo($"{file}-wal").Length));
        }

        Assert.InRange(longestLog, 1, 8 << 20);
        await Eventually.TrueAsync(() => Task.FromResult(new FileInfo(file.FullName).Length < 200_000));
    }

    [Fact]
    public async Task Deleted_data_leaves_the_files_while_the_server_runs()
    {
        using var database = SqliteDatabase.OpenFolder(_folder.Path);
        var stores = Stores.Of(database);
        const string Secret = "a customer's secret";
        var secret = Encoding.UTF8.GetBytes(Secret);
        await Task.WhenAll(stores.Journals.AppendAsync("acme/j", 0, secret), stores.Blobs.WriteAsync("acme/b", secret));
        Assert.True(FilesHoldSecret());

        await Task.WhenAll(stores.Journals.DeleteAsync("acme/"), stores.Blobs.DeleteAsync("acme/"));

        await Eventually.TrueAsync(() => Task.FromResult(!FilesHoldSecret()));

        bool FilesHoldSecret() => RawFiles.Hold(_folder.Path, Secret);
    }
}
