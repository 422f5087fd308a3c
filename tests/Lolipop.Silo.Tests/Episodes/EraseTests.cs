using System.Net;
using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Logs;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Episodes;

[Collection(DisturbedServer.Name)]
public sealed class EraseTests(TestServer server)
{
    [Theory]
    [InlineData(0, false)]
    [InlineData(5, false)]
    [InlineData(7, true)]
    public async Task An_erased_episode_leaves_every_route_and_the_disk_and_its_neighbours_stay(int steps, bool ends)
    {
        var learner = await server.NewLearnerAsync(Retries(new { horizon = 8, shards = 1 }));
        var id = $"secret-id-{steps}";
        var plan = $"secret-plan-{steps}";
        await Task.WhenAll(learner.StartAsync(id, new { plan }).Ok(), learner.StartAsync("kept").Ok());
        for (var step = 0; step < steps; step++)
        {
            await learner.StepAsync(id, step, 0.1, ends && step == steps - 1 ? null : "engaged").Ok();
        }

        await learner.StepAsync("kept", 0, 0.25, null).Ok();
        await server.CatchUpAsync(learner);
        Assert.True(RawFiles.Hold(server.Folder, id) && RawFiles.Hold(server.Folder, plan));

        Assert.Equal(204, (await learner.DeleteAsync($"/episodes/{id}")).Status);

        await AssertGoneAsync(learner, id);
        await Eventually.TrueAsync(
            () => Task.FromResult(!RawFiles.Hold(server.Folder, id) && !RawFiles.Hold(server.Folder, plan)));
        await server.RestartAsync();
        await AssertGoneAsync(learner, id);
        await learner.StartAsync(id, new { plan = "other" }).Ok();
    }

    [Theory]
    [InlineData(StorageOperation.Append, Fault.After)]
    [InlineData(StorageOperation.WriteBlob, Fault.Before)]
    [InlineData(StorageOperation.DeleteBlobs, Fault.Before)]
    [InlineData(StorageOperation.Redact, Fault.Before)]
    [InlineData(StorageOperation.Redact, Fault.After)]
    public async Task An_erasure_that_was_cut_short_finishes_unasked_after_a_restart(StorageOperation failing, Fault fault)
    {
        var learner = await server.NewLearnerAsync(Retries(new { shards = 1 }));
        var id = $"secret-{failing}-{fault}";
        foreach (var (episode, reward) in new[] { (id, 1), ("first", 1), ("kept", 0.25) })
        {
            await learner.StartAsync(episode).Ok();
            await learner.StepAsync(episode, 0, reward, null).Ok();
        }

        await learner.DeleteAsync("/episodes/first").Ok();
        await server.CatchUpAsync(learner);
        server.Faults.Rule = (operation, path) =>
            operation == failing && path.StartsWith($"{learner.Tenant}/", StringComparison.Ordinal) ? fault : Fault.None;
        await learner.DeleteAsync($"/episodes/{id}").Refused(503, "unavailable");

        await server.RestartAsync(_ => server.Faults.Rule = null);

        await Eventually.TrueAsync(() => Task.FromResult(!RawFiles.Hold(server.Folder, id)));
        await AssertGoneAsync(learner, id);
    }

    [Fact]
    public async Task An_import_that_arrived_before_an_erasure_does_not_undo_it_and_a_later_one_does()
    {
        const string Log = "episode,action,reward\nsecret,a,1\nkept,a,0";
        var learner = await server.NewLearnerAsync(Bandit());
        await learner.ImportAsync(Log).Ok();

        // The server asks for the body once it has taken the request up.
        using var http = new HttpClient(new SocketsHttpHandler { Expect100ContinueTimeout = Eventually.Limit });
        using var body = new LateContent(Log, meanwhile: () => learner.DeleteAsync("/episodes/secret").Ok());
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(learner.Server(), $"{learner.Route}/import"));
        request.Headers.Authorization = new("Bearer", learner.Key);
        request.Headers.ExpectContinue = true;
        request.Content = body;
        using var reply = await http.SendAsync(request);

        Assert.Equal(2, JsonNode.Parse(await reply.Content.ReadAsStringAsync())!.Whole("duplicates"));
        await learner.GetAsync("/episodes/secret").Refused(404, "episode_not_found");
        Assert.Equal(1, (await learner.ImportAsync(Log).Ok()).Whole("imported"));
    }

    [Fact]
    public async Task The_next_fit_does_not_see_an_erased_episode()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        var started = await learner.StartManyAsync(20);
        await learner.FinishManyAsync(started, _ => [Step("s", "a", 1)]);
        await server.CatchUpAsync(learner);

        await Task.WhenAll(started[..15].Select(episode => learner.DeleteAsync($"/episodes/{episode.Text("id")}").Ok()));
        await learner.PullAsync(batches: 1, size: 10, _ => 0);
        await server.CatchUpAsync(learner);

        Assert.Equal(15, (await learner.GetAsync("/models").Ok()).Items("models")[0].Whole("episodes"));
    }

    private static async Task AssertGoneAsync(Api learner, string id)
    {
        await learner.GetAsync($"/episodes/{id}").Refused(404, "episode_not_found");
        await learner.DeleteAsync($"/episodes/{id}").Refused(404, "episode_not_found");
        await learner.StepAsync(id, 0, 0, null).Refused(404, "episode_not_found");
        Assert.DoesNotContain(id, (await learner.GetAsync("/export")).Succeeded().Body);
        Assert.Equal("kept", Assert.Single((await learner.GetAsync("/episodes").Ok()).Items("episodes")).Text("id"));
        var status = await learner.GetAsync().Ok();
        Assert.Equal((1, 1), (status["episodes"]!.Whole("started"), status["episodes"]!.Whole("completed")));
        Assert.Equal(0.25, status.Number("meanReturn"), 1e-12);
    }

    private sealed class LateContent(string text, Func<Task> meanwhile) : StringContent(text)
    {
        protected override async Task SerializeToStreamAsync(
            Stream stream, TransportContext? context, CancellationToken cancellationToken)
        {
            await meanwhile();
            await base.SerializeToStreamAsync(stream, context, cancellationToken);
        }
    }
}
