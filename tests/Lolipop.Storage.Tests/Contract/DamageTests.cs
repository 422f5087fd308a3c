using System.Buffers.Binary;
using Azure.Storage.Blobs.Models;
using Azure.Storage.Blobs.Specialized;
using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Storage.Tests.Contract;

public sealed class DamageTests(Azurite azurite) : Backends(azurite)
{
    private const string Journal = "acme/learners/hurt/0a/journals/0";
    private const string Blob = "acme/learners/hurt/0a/models/1";
    private const string Sound = "acme/learners/sound/0a/journals/0";

    private static readonly byte[] Value = [.. new byte[9000], .. "a reward"u8, .. new byte[9000]];

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    [InlineData(false, true)]
    public async Task A_changed_bit_or_a_zeroed_page_is_named_and_never_copied(bool inJournal, bool wholePage)
    {
        var stores = await OpenAsync(StoreKind.Sqlite);
        var written = await stores.Journals.FillAsync(Sound, 0, 100);
        await (inJournal ? stores.Journals.AppendAsync(Journal, 0, Value) : stores.Blobs.WriteAsync(Blob, Value));
        var earlier = Scratch.PathTo("earlier");
        await new BackupFile(earlier).SaveFolderAsync(Folder, default);
        Database.Dispose();
        foreach (var file in (string[])[DataFolder.DatabaseIn(Folder), earlier])
        {
            Action<string, ReadOnlySpan<byte>> harm = wholePage ? RawFiles.ZeroPageOf : RawFiles.FlipBitIn;
            harm(file, "a reward"u8);
        }

        using var database = SqliteDatabase.OpenFolder(Folder);
        stores = Stores.Of(database);

        await Assert.ThrowsAsync<StorageDamagedException>(
            () => inJournal ? stores.Journals.ReadOneAsync(Journal, 0) : stores.Blobs.ReadAsync(Blob));
        Assert.Equal(written, await stores.Journals.DigestAsync(Sound, 0));
        await RefusedAsync(() => new BackupFile(Scratch.PathTo("later")).SaveFolderAsync(Folder, default));
        await RefusedAsync(() => new BackupFile(earlier).RestoreFolderAsync(Scratch.PathTo("restored"), default));
        Assert.Equal([earlier], Directory.GetFiles(Scratch.Path));

        static async Task RefusedAsync(Func<Task> copy) =>
            Assert.Contains("learner 'hurt' of tenant 'acme'", (await Assert.ThrowsAsync<SetupException>(copy)).Message);
    }

    [Fact]
    public void An_emptied_database_is_refused()
    {
        Database.Dispose();
        File.WriteAllBytes(DataFolder.DatabaseIn(Folder), []);

        Assert.Contains("is empty", Assert.Throws<SetupException>(() => SqliteDatabase.OpenFolder(Folder)).Message);
    }

    [FactNeeding(Need.NpmTools)]
    public async Task On_Azure_a_changed_bit_is_noticed_in_an_entry_its_header_or_a_blob()
    {
        var stores = await OpenAsync(StoreKind.Azure);
        await stores.Journals.FillAsync(Sound, 0, 100);
        await stores.Journals.FillAsync(Journal, 0, 4, 4);
        await stores.Blobs.WriteAsync(Blob, Value);
        var segment = Deployment.Data.GetAppendBlobClient($"journals/{Journal}.00000000");
        var bytes = (await segment.DownloadContentAsync()).Value.Content.ToArray();
        var blob = Deployment.Data.GetBlobClient($"blobs/{Blob}");
        var metadata = (await blob.GetPropertiesAsync()).Value.Metadata;
        await blob.UploadAsync(new BinaryData([1, .. Value[1..]]), new BlobUploadOptions { Metadata = metadata });

        // Bytes 9 to 11 are the nonce, which means nothing once the entry is written.
        foreach (var at in Enumerable.Range(0, 20).Where(at => at is < 9 or > 11))
        {
            var changed = bytes.ToArray();
            changed[at] ^= 1;
            await ReplaceAsync(segment, changed);
            await Assert.ThrowsAsync<StorageDamagedException>(() => stores.Journals.DigestAsync(Journal, 0));
        }

        var verifier = new StoreVerifier(default);
        await verifier.CheckAsync(stores);
        Assert.Equal(2, verifier.Damage.Length);
        Assert.All(verifier.Damage, line => Assert.Contains("learner 'hurt'", line));
    }

    [FactNeeding(Need.NpmTools)]
    public async Task On_Azure_zeros_where_an_entry_began_are_damage_and_not_a_restored_journals_padding()
    {
        var journals = (await OpenAsync(StoreKind.Azure)).Journals;
        var written = await journals.FillAsync(Journal, 0, 40, 40, 40);
        var segment = Deployment.Data.GetAppendBlobClient($"journals/{Journal}.00000000");
        var bytes = (await segment.DownloadContentAsync()).Value.Content.ToArray();

        foreach (var (entry, zeros) in ((int, int)[])[(0, 16), (0, 80), (0, 168), (1, 1), (1, 16), (1, 56), (2, 56)])
        {
            var position = written[entry].Position;
            var changed = bytes.ToArray();
            changed.AsSpan(JournalPosition.Of(position).Offset, zeros).Clear();
            await ReplaceAsync(segment, changed);
            await Assert.ThrowsAsync<StorageDamagedException>(() => journals.ReadOneAsync(Journal, position));
            await Assert.ThrowsAsync<StorageDamagedException>(() => journals.DigestAsync(Journal, position));
            await Assert.ThrowsAsync<StorageDamagedException>(() => journals.DigestAsync(Journal, 0));
        }
    }

    [Theory]
    [InlineData("period_ticks = period_ticks * 1024")]
    [InlineData("hash = hash + 1")]
    [InlineData("name = 'tock'")]
    public async Task A_damaged_reminder_is_named_never_fires_and_is_dropped_at_the_next_start(string harm)
    {
        var table = (await OpenAsync(StoreKind.Sqlite)).Reminders;
        var sound = GrainId.Create("learner", "acme/learners/sound");
        foreach (var grain in (GrainId[])[sound, GrainId.Create("learner", "acme/learners/hurt")])
        {
            await table.UpsertRow(new() { GrainId = grain, ReminderName = "tick", Period = TimeSpan.FromMinutes(1) });
        }

        await Database.WriteAsync(db => db.Execute($"UPDATE reminders SET {harm} WHERE grain LIKE '%hurt'"));

        Assert.Equal(sound, Assert.Single((await table.ReadRows(0, 0)).Reminders).GrainId);
        Assert.Contains("learner 'hurt' of tenant 'acme'", Assert.Single(await VerifyAsync()));
        await table.StartAsync(default);
        Assert.Empty(await VerifyAsync());
        Assert.Single((await table.ReadRows(0, 0)).Reminders);

        async Task<string[]> VerifyAsync()
        {
            var verifier = new StoreVerifier(default);
            await verifier.CheckFileAsync(DataFolder.DatabaseIn(Folder));
            return verifier.Damage;
        }
    }

    [FactNeeding(Need.NpmTools)]
    public async Task On_Azure_a_segment_of_format_1_is_read_and_goes_on()
    {
        var journals = (await OpenAsync(StoreKind.Azure)).Journals;
        byte[] frame = [.. new byte[16], 7, 8, 9];
        BinaryPrimitives.WriteInt64BigEndian(frame, ~0L);
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(8), 3);
        await ReplaceAsync(Deployment.Data.GetAppendBlobClient($"journals/{Journal}.00000000"), frame);

        await journals.AppendAsync(Journal, JournalPosition.After(0, 3), new byte[] { 1 });

        Assert.Equal([[7, 8, 9], [1]], await journals.ReadAsync(Journal, 0).Select(entry => entry.Bytes.ToArray()).ToListAsync());
    }

    private static async Task ReplaceAsync(AppendBlobClient segment, byte[] bytes)
    {
        await segment.CreateAsync(new AppendBlobCreateOptions());
        await segment.AppendBlockAsync(new MemoryStream(bytes));
    }
}
