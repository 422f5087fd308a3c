using System.Collections.Concurrent;
using System.Text;
using Lolipop.Silo.Tests.Logs;
using Lolipop.Silo.Tests.Support;
using Lolipop.Storage.Backup;
using Lolipop.Storage.Sqlite;
using Lolipop.Testing;
using Microsoft.Extensions.DependencyInjection;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Durability;

[Collection(DisturbedServer.Name)]
public sealed class DamageTests(TestServer server)
{
    [Theory]
    [InlineData("reward")]
    [InlineData("spec")]
    [InlineData("state")]
    public async Task A_damaged_learner_says_so_and_can_be_deleted_while_the_others_serve(string part)
    {
        var tenant = await server.NewTenantAsync();
        var hurt = await tenant.CreateAsync("/v1/learners/hurt", Bandit(new { seed = 987_654_321, shards = 3 }));
        var sound = await tenant.CreateAsync("/v1/learners/sound", Bandit());
        await hurt.StartAsync("e").Ok();
        await hurt.FinishAsync("e", Step("s", "a", 0.7512345)).Ok();
        var incarnation = (await server.StoredAsync($"{tenant.Tenant}/learners/hurt/"))[0].Split('/')[3];
        var pattern = part switch
        {
            "reward" => BitConverter.GetBytes(0.7512345),
            "spec" => "\"seed\":987654321"u8.ToArray(),
            _ => Encoding.UTF8.GetBytes($"\"{incarnation}"),
        };

        await server.RestartAsync(folder => RawFiles.FlipBitIn(DataFolder.DatabaseIn(folder), pattern));

        await hurt.GetAsync("/episodes/e").Refused(500, "damaged", "damaged", "'hurt'");
        await hurt.GetAsync().Refused(500, "damaged", "'hurt'");
        var list = await tenant.GetAsync("/v1/learners").Ok();
        Assert.Equal("sound", Assert.Single(list.Items("learners")).Text("name"));
        Assert.Equal("hurt", (string?)Assert.Single(list.Items("damaged")));
        await sound.StartAsync("e").Ok();
        await server.Admin.PutAsync($"/v1/tenants/{tenant.Tenant}", new { }).Ok();
        await hurt.DeleteAsync().Ok();
        Assert.Empty(await server.StoredAsync($"{tenant.Tenant}/learners/hurt/"));
    }

    [Fact]
    public async Task A_backup_that_skips_damage_serves_every_other_learner_and_frees_the_damaged_ones_name()
    {
        var tenant = await server.NewTenantAsync();
        var hurt = await tenant.CreateAsync("/v1/learners/hurt", Bandit());
        var sound = await tenant.CreateAsync("/v1/learners/hurt2", Bandit());
        await hurt.ImportAsync("action,reward\na,0.7512346").Ok();
        await sound.PullAsync(batches: 2, size: 20, _ => 1);
        await server.RestartAsync(folder => RawFiles.FlipBitIn(DataFolder.DatabaseIn(folder), BitConverter.GetBytes(0.7512346)));
        using var scratch = new ScratchFolder();
        var (file, skipped) = (scratch.PathTo("backup"), new ConcurrentQueue<string>());

        await new BackupFile(file) { Skipping = skipped.Enqueue }.SaveFolderAsync(server.Folder, default);

        Assert.Equal([$"learner 'hurt' of tenant '{tenant.Tenant}'"], skipped);
        await new BackupFile(file).CheckAsync(default);
        await server.RestartAsync(folder => File.Copy(file, DataFolder.DatabaseIn(folder), overwrite: true));
        Assert.Equal(40, await sound.CountAsync("completed"));
        Assert.Empty(await server.StoredAsync($"{tenant.Tenant}/learners/hurt/"));
        await hurt.GetAsync().Refused(404, "learner_not_found");
        await tenant.CreateAsync("/v1/learners/hurt", Bandit());
    }

    [Fact]
    public async Task A_damaged_reminder_is_made_again_when_its_learner_is_used()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        var etag = Assert.Single(await RemindersAsync()).ETag;

        await server.RestartAsync(folder => RawFiles.FlipBitIn(DataFolder.DatabaseIn(folder), Encoding.UTF8.GetBytes(etag!)));
        await learner.GetAsync().Ok();

        await Eventually.TrueAsync(async () => (await RemindersAsync()).Count == 1);

        async Task<List<ReminderEntry>> RemindersAsync() =>
        [
            .. (await server.Services.GetRequiredService<IReminderTable>().ReadRows(0, 0)).Reminders
                .Where(entry => entry.GrainId.ToString().Contains($"/{learner.Tenant}/", StringComparison.Ordinal)),
        ];
    }
}
