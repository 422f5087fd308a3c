using System.IO.Compression;
using System.Net.Http.Headers;
using System.Text;
using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Logs;

[Collection(SharedServer.Name)]
public sealed class ImportExportTests(TestServer server)
{
    private const string Log = """
        episode,step,state,action,reward,probability,amount,plan,note
        b,1,engaged,retry,1,0.25,12.5,pro,x
        b,0,declined,email,0,0.5,12.5,pro,x
        a,0,declined,wait,0,,,=1+1,x
        """;

    [Fact]
    public async Task A_plain_post_imports_a_log_and_a_second_counts_nothing()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());

        var trial = await learner.ImportAsync(Log, "?dryRun=true").Ok();
        var (first, second) = (await learner.ImportAsync(Log).Ok(), await learner.ImportAsync(Log).Ok());

        Assert.Equal([(2, 0), (2, 0), (0, 2)],
            new[] { trial, first, second }.Select(reply => (reply.Whole("imported"), reply.Whole("duplicates"))));
        Assert.Equal("""["note"]""", first["ignoredColumns"]!.ToJsonString());
        Assert.Equal(2, await learner.CountAsync("imported"));
        Assert.Equal(0.25, (await learner.GetAsync("/episodes/b").Ok()).Items("steps")[1].Number("probability"));
    }

    [Fact]
    public async Task A_gzipped_one_step_log_with_its_own_column_names_teaches_the_learner_once()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(
                Encoding.Unicode.GetBytes("Item;Won\r\n" + string.Concat(Enumerable.Repeat("a;0,25\r\nb;0,75\r\n", 3000))));
        }

        await learner.PostAsync("/import?action=item&reward=won", new ByteArrayContent(packed.ToArray())).Ok();
        await learner.PostAsync("/import?action=item&reward=won", new ByteArrayContent(packed.ToArray())).Ok();

        await learner.UntilAsync(status => status.Whole("modelVersion") > 0);
        var (action, value) = await learner.BestAsync();
        Assert.Equal(("b", 0.75, 6000), (action, Math.Round(value, 2), await learner.CountAsync("imported")));
    }

    [Fact]
    public async Task A_late_fault_or_conflict_changes_nothing()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());
        await learner.ImportAsync("episode,action,reward\nold,a,1").Ok();
        var many = "episode,action,reward\n" + string.Concat(Enumerable.Range(0, 5000).Select(id => $"{id},a,1\n"));

        await learner.ImportAsync(many + "x,a,7").Refused(400, "invalid_log", "Line 5002", "returnRange");
        await learner.ImportAsync(many + "old,b,1").Refused(409, "episode_conflict", "'old'", "idPrefix");

        await learner.GetAsync("/episodes/0").Refused(404, "episode_not_found");
        Assert.Equal(1, (await learner.ImportAsync("episode,action,reward\nold,b,1", "?idPrefix=2-").Ok()).Whole("imported"));
    }

    [Theory]
    [InlineData("?dry_run=true", "invalid_request", "'dryRun'")]
    [InlineData("?action=what", "invalid_log", "no column 'what'")]
    [InlineData("?feature=plna=note", "invalid_request", "'plan'")]
    [InlineData("?feature=plan", "invalid_request", "NAME=COLUMN")]
    [InlineData("?encoding=morse", "unreadable_file", "'morse'")]
    [InlineData("?separator=space", "invalid_log", "'space'")]
    public async Task A_mistaken_option_is_named(string query, string code, string word) =>
        await (await server.NewLearnerAsync(Specs.Retries())).ImportAsync(Log, query).Refused(400, code, word);

    [Fact]
    public async Task A_code_page_can_be_declared_in_the_content_type()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());
        var bytes = Encoding.Latin1.GetBytes("episode,action,reward,plan\na,wait,0,Zoë");

        await learner.PostAsync("/import", new ByteArrayContent(bytes)).Refused(400, "unreadable_file", "Line 2", "encoding");
        var declared = new MediaTypeHeaderValue("text/csv", "windows-1252");
        await learner.PostAsync("/import", new ByteArrayContent(bytes) { Headers = { ContentType = declared } }).Ok();

        Assert.Equal("Zoë", (await learner.GetAsync("/episodes/a").Ok())["context"]!.Text("plan"));
    }

    [Theory]
    [InlineData("csv", "text/csv")]
    [InlineData("jsonl", "application/x-ndjson")]
    public async Task An_export_of_live_and_imported_episodes_imports_to_the_same_export(string format, string type)
    {
        var (source, copy) = (await server.NewLearnerAsync(Specs.Retries()), await server.NewLearnerAsync(Specs.Retries()));
        await source.ImportAsync(Log).Ok();
        await source.FinishManyAsync(await source.StartManyAsync(30, new { amount = 1.234, plan = " @a,\"b\"" }), episode =>
            [Specs.Step("declined", episode.Text("action"), 0), Specs.Step("engaged", "retry", 0.5)]);
        await source.FinishManyAsync(await source.StartManyAsync(1), _ => []);

        var export = (await source.GetAsync($"/export?format={format}")).Succeeded();

        Assert.Equal(type, export.ContentType);
        Assert.Equal(32, (await copy.ImportAsync(export.Body).Ok()).Whole("imported"));
        Assert.Equal(export.Body, (await copy.GetAsync($"/export?format={format}")).Body);
        Assert.Equal(32, (await source.ImportAsync(export.Body).Ok()).Whole("duplicates"));
    }

    [Fact]
    public async Task Offers_and_exclusions_survive_an_export_and_bound_what_is_evaluated()
    {
        var spec = Specs.Bandit(new { actions = new[] { "a", "b", "c" } });
        var source = await server.NewLearnerAsync(spec);
        var copy = await server.NewLearnerAsync(spec);
        var start = Enumerable.Range(0, 40).Select(object (n) =>
            n % 2 == 0 ? new { id = $"o{n}", offer = new[] { "a" } } : new { id = $"x{n}", exclude = new[] { "a", "c" } });
        await source.FinishManyAsync((await source.PostAsync("/batch", new { start }).Ok()).Items("started"), episode =>
            [Specs.Step("s", episode.Text("action"), episode.Text("action") == "a" ? 0.25 : 0.75)]);

        var export = (await source.GetAsync("/export")).Body;
        await copy.ImportAsync(export).Ok();

        Assert.Equal(export, (await copy.GetAsync("/export")).Body);
        foreach (var learner in new[] { source, copy })
        {
            var value = await learner.PostAsync("/evaluate", new { policy = "uniform" }).Ok();
            Assert.Equal(("full", 0.5), (value.Text("support"), Math.Round(value.Number("value"), 9)));
        }
    }

    [Fact]
    public async Task A_sampled_log_teaches_the_rates_of_the_whole()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());
        var rows = Enumerable.Range(0, 1000).Select(n => $"{n},{"ab"[n % 2]},{(n < 500 ? "1," : "0,0.9")}\n");

        await learner.ImportAsync("episode,action,reward,pdrop\n" + string.Concat(rows)).Ok();

        await learner.UntilAsync(status => status.Whole("modelVersion") > 0);
        Assert.Equal(1 / 11.0, (await learner.BestAsync()).Value, 0.01);
    }

    [Fact]
    public async Task An_export_with_no_episodes_is_a_header()
    {
        var learner = await server.NewLearnerAsync(Specs.Retries());

        Assert.Equal(
            "episode,step,state,action,reward,probability,amount,plan,time,holdout,next,offer,exclude,pdrop\r\n",
            (await learner.GetAsync("/export")).Body);
        await learner.GetAsync("/export?format=xlsx").Refused(400, "invalid_request", "'xlsx'");
    }
}

internal static class Importing
{
    public static Task<Reply> ImportAsync(this Api learner, string log, string query = "") =>
        learner.PostAsync("/import" + query, new StringContent(log, Encoding.UTF8, "text/csv"));
}
