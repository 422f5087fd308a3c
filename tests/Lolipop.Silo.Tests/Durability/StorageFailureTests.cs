using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Lolipop.Silo.Tests.Support;
using Lolipop.Testing;
using Lolipop.Testing.Faults;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Durability;

[Collection(DisturbedServer.Name)]
public sealed class StorageFailureTests(TestServer server) : IDisposable
{
    /// <summary>Each kind of write, failing before and after it takes effect.</summary>
    public static IEnumerable<object[]> Writes =>
        from operation in Enum.GetValues<StorageOperation>()
        where operation is not (StorageOperation.Read or StorageOperation.Trim or StorageOperation.Redact)
        from fault in (Fault[])[Fault.Before, Fault.After]
        select new object[] { operation, fault };

    public void Dispose() => server.Faults.Rule = null;

    [Fact]
    public async Task With_storage_down_writes_get_503_and_succeed_unaided_once_it_is_back()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        await learner.StartAsync("a").Ok();
        server.Faults.Rule = (_, _) => Fault.Before;

        await learner.StartAsync("b").Refused(503, "unavailable");
        await learner.FinishAsync("a", Step("s", "a", 1)).Refused(503, "unavailable");
        await learner.PostAsync("/batch", new { start = new[] { new { id = "c" } } }).Refused(503, "unavailable");
        await learner.Root.PutAsync("/v1/learners/other", Bandit()).Refused(503, "unavailable");
        await server.Admin.PutAsync("/v1/tenants/other", "{}").Refused(503, "unavailable");
        server.Faults.Rule = null;

        await RetryAsync(() => learner.FinishAsync("a", Step("s", "a", 0))).Ok();
        await RetryAsync(() => learner.Root.PutAsync("/v1/learners/other", Bandit())).Ok();
        await RetryAsync(() => server.Admin.PutAsync("/v1/tenants/other", "{}")).Ok();
        Assert.Equal((1, 1), (await learner.CountAsync("started"), await learner.CountAsync("completed")));
    }

    [Theory]
    [MemberData(nameof(Writes))]
    public async Task When_a_kind_of_write_fails_on_its_first_and_third_tries_a_retrying_client_loses_and_doubles_nothing(
        StorageOperation failing, Fault fault)
    {
        var (name, injected, tried) = ($"{failing}-{fault}", server.Faults.Injected, new ConcurrentDictionary<string, int>());
        server.Faults.Rule = (operation, path) =>
            operation == failing && path.Contains(name) && tried.AddOrUpdate(Kind(path), 1, (_, tries) => tries + 1) is 1 or 3
                ? fault
                : Fault.None;

        await RetryAsync(() => server.Admin.PutAsync($"/v1/tenants/{name}", "{}")).Ok();
        var key = await RetryAsync(() => server.Admin.PostAsync($"/v1/tenants/{name}/keys", new { role = "owner" })).Ok();
        var learner = server.WithKey(key.Text("key")) with { Route = "/v1/learners/l" };
        var job = learner with { Route = "/v1/explorations/j" };
        await RetryAsync(() => learner.PutAsync("", Retries())).Ok();
        await RetryAsync(() => job.PutAsync("", Bandit(new { episodes = 8 }))).Ok();
        await Task.WhenAll(
            [.. Enumerable.Range(0, 12).Select(i => PlayAsync(learner, $"e{i}")), .. Enumerable.Range(0, 8).Select(
                i => ExploreAsync(job, $"e{i}"))]);

        var learned = await UntilAsync(learner, status => status.Whole("oracleCalls") > 0);
        var explored = await UntilAsync(job, status => status.Text("status") == "done");
        Assert.Equal(
            (12, 12, 0.75),
            (learned["episodes"]!.Whole("started"), learned["episodes"]!.Whole("completed"), learned.Number("meanReturn")));
        Assert.Equal(
            (8, 8, 2),
            (explored["episodes"]!.Whole("started"), explored["episodes"]!.Whole("completed"), explored.Whole("oracleCalls")));
        Assert.Contains((await RetryAsync(() => learner.DeleteAsync())).Status, (int[])[204, 404]);
        Assert.Empty(await server.StoredAsync($"{name}/learners/"));
        Assert.Contains((await RetryAsync(() => server.Admin.DeleteAsync($"/v1/tenants/{name}"))).Status, (int[])[204, 404]);
        Assert.Empty(await server.StoredAsync($"{name}/"));
        await learner.GetAsync().Refused(401, "unauthorized");
        Assert.True(server.Faults.Injected > injected);
    }

    [Fact]
    public async Task A_deletion_that_is_cut_short_finishes_by_itself()
    {
        var learner = await server.NewLearnerAsync(Bandit());
        await learner.PullAsync(1, 20, _ => 1);
        server.Faults.FailNext(StorageOperation.DeleteJournals, Fault.Before);

        await learner.DeleteAsync().Refused(503, "unavailable");

        await Eventually.TrueAsync(async () => await server.StoredAsync($"{learner.Tenant}/") is []);
    }

    /// <summary>A path without the parts that are new on each try.</summary>
    private static string Kind(string path) =>
        string.Join('/', path.Split('/').Where(part => !(part.Length >= 16 && part.All(char.IsAsciiHexDigit))));

    private static async Task PlayAsync(Api learner, string id)
    {
        var started = await RetryAsync(() => learner.StartAsync(id)).Ok();
        await RetryAsync(() => learner.StepAsync(id, 0, 0.25, "engaged")).Ok();
        await RetryAsync(
            () => learner.FinishAsync(id, Step("declined", started.Text("action"), 0.25), Step("engaged", "wait", 0.5))).Ok();
        Assert.True(JsonNode.DeepEquals(started, await RetryAsync(() => learner.StartAsync(id)).Ok()));
    }

    private static async Task ExploreAsync(Api job, string id)
    {
        await RetryAsync(() => job.StartAsync(id)).Ok();
        await RetryAsync(() => job.StepAsync(id, 0, 0, null)).Ok();
    }

    private static async Task<JsonNode> UntilAsync(Api api, Func<JsonNode, bool> condition)
    {
        JsonNode? status = null;
        await Eventually.TrueAsync(
            async () => condition(status = await RetryAsync(() => api.GetAsync()).Ok()), () => $"{status}");
        return status!;
    }

    private static async Task<Reply> RetryAsync(Func<Task<Reply>> send)
    {
        Reply? reply = null;
        await Eventually.TrueAsync(async () => (reply = await send()).Status is not (429 or 503), () => $"{reply}");
        return reply!;
    }
}
