using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing.Faults;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Tenants;

[Collection(DisturbedServer.Name)]
public sealed class AuditTests(TestServer server) : IDisposable
{
    private const string Log = """{"episode": "logged", "step": 0, "state": "s", "action": "a", "reward": 1}""";

    public void Dispose() => server.Faults.Rule = null;

    [Fact]
    public async Task Each_change_leaves_one_event_that_survives_a_restart_and_repeats_and_refusals_leave_none()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        await learner.PullAsync(1, 20, _ => 1);
        await server.CatchUpAsync(learner);
        for (var repeat = 0; repeat < 2; repeat++)
        {
            await learner.PutAsync("", Bandit(new { episodeTimeout = "PT1H" })).Ok();
            await learner.PostAsync("/import", Log).Ok();
            await learner.PutAsync("/pin", new { version = 1 }).Ok();
        }

        await learner.PutAsync("", new { horizon = 0 }).Refused(400, "invalid_request");
        await learner.DeleteAsync("/pin").Ok();
        await learner.DeleteAsync().Ok();
        await learner.DeleteAsync().Refused(404, "learner_not_found");
        await server.RestartAsync();

        var events = await EventsAsync(learner);
        Assert.Equal(
            "tenant.create key.create learner.create learner.update learner.import learner.pin learner.unpin learner.delete",
            string.Join(' ', events.Select(entry => entry.Text("action"))));
        Assert.Equal("""[{"field":"episodeTimeout","from":"P1D","to":"PT1H"}]""", events[3]["changes"]!.ToJsonString());
        var keyId = (await learner.Root.GetAsync("/v1/me").Ok()).Text("keyId");
        Assert.Equal(("admin", $"keys/{keyId}"), (events[1].Text("keyId"), events[1].Text("target")));
        Assert.All(events[2..], entry => Assert.Equal((keyId, "learners/l"), (entry.Text("keyId"), entry.Text("target"))));
        Assert.DoesNotContain(learner.Key!, (await learner.Root.GetAsync("/v1/audit")).Body);
    }

    [Fact]
    public async Task An_erasure_is_found_by_the_hash_of_an_id_that_the_trail_does_not_keep()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        await learner.StartAsync("abc").Ok();

        await learner.DeleteAsync("/episodes/abc").Ok();
        await learner.DeleteAsync("/episodes/abc").Refused(404, "episode_not_found");

        var erasure = Assert.Single(await EventsAsync(learner), entry => entry.Text("action") == "episode.erase");
        Assert.Equal(
            "learners/l/episodes/ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad", erasure.Text("target"));
    }

    [Fact]
    public async Task A_patch_changes_only_the_quotas_that_it_names()
    {
        var owner = await server.NewTenantAsync(new { maxJobs = 7, requestsPerSecond = 900, episodeRetention = "P30D" });
        var tenant = server.Admin with { Route = $"/v1/tenants/{owner.Tenant}" };

        var patched = await tenant.SendAsync("PATCH", "", """{"maxLearners": 5, "requestsPerSecond": null}""").Ok();

        Assert.Equal(
            """{"maxLearners":5,"maxJobs":7,"maxOpenEpisodes":10000000,"requestsPerSecond":null,"episodeRetention":"P30D"}""",
            patched["quotas"]!.ToJsonString());
        Assert.Equal(
            """[{"field":"maxLearners","from":100,"to":5},{"field":"requestsPerSecond","from":900,"to":null}]""",
            (await EventsAsync(owner))[^1]["changes"]!.ToJsonString());
        await tenant.SendAsync("PATCH", "", """{"maxLerners": 5}""").Refused(400, "invalid_json", "maxLearners");
        await tenant.SendAsync("PATCH", "-unmade", "{}").Refused(404, "tenant_not_found");
    }

    [Fact]
    public async Task Pages_hold_every_event_once_although_the_archive_was_down_for_a_while()
    {
        var owner = await server.NewTenantAsync();
        for (var jobs = 0; jobs < 60; jobs++)
        {
            server.Faults.Rule = jobs is > 20 and < 55 ? (_, path) => path.Contains("/audit/") ? Fault.After : Fault.None : null;
            await server.Admin.SendAsync("PATCH", $"/v1/tenants/{owner.Tenant}", new { maxJobs = jobs }).Ok();
        }

        var events = await EventsAsync(owner);

        Assert.Equal(Enumerable.Range(0, 60), events[2..].Select(entry => (int)entry["changes"]![0]!["to"]!));
        Assert.Equal(2, (await server.StoredAsync($"{owner.Tenant}/audit/")).Count);
        await owner.GetAsync("/v1/audit?cursor=x").Refused(400, "invalid_request", "cursor");
    }

    [Fact]
    public async Task A_change_whose_end_was_never_stored_shows_as_unconfirmed()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        var writes = 0;

        // The intent and the learner's own state are written, and the event isn't.
        server.Faults.Rule = (operation, _) =>
            operation == StorageOperation.WriteState && Interlocked.Increment(ref writes) > 2 ? Fault.Before : Fault.None;
        await learner.PutAsync("", Bandit(new { episodeTimeout = "PT1H" })).Refused(503, "unavailable");
        server.Faults.Rule = null;
        server.Clock.Advance(TimeSpan.FromMinutes(11));

        var last = (await EventsAsync(learner))[^1];
        Assert.Equal("PT1H", (await learner.GetAsync().Ok())["spec"]!.Text("episodeTimeout"));
        Assert.Equal(("learner.update", false), (last.Text("action"), (bool)last["confirmed"]!));
    }

    /// <summary>The whole trail, oldest first, read a few events at a time.</summary>
    private static async Task<JsonNode[]> EventsAsync(Api owner)
    {
        var events = new List<JsonNode>();
        for (var cursor = ""; cursor is not null;)
        {
            var page = await owner.Root.GetAsync($"/v1/audit?limit=7&cursor={cursor}").Ok();
            events.InsertRange(0, page.Items("events").Reverse());
            cursor = (string?)page["next"];
        }

        return [.. events];
    }
}
