using System.Net;
using System.Text.Json;
using Lolipop.Cli.Shell;
using Lolipop.Client;
using Lolipop.Simulation.Environments;
using Lolipop.Testing;
using Lolipop.Testing.Processes;
using Lolipop.Testing.Tools;

namespace Lolipop.Cli.Tests.WebConsole;

public sealed class ConsoleTests(SharedServer server, Chromium chromium) : ToolTest(server), IClassFixture<Chromium>
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    [FactNeeding(Need.Chromium, Need.NpmTools)]
    public async Task Only_a_tenants_key_signs_in_and_an_empty_tenant_says_what_to_do()
    {
        await using var tab = await ConsoleTab.OpenAsync(chromium, Url, "");

        await tab.EnterAsync("wrong🍭");
        await tab.SeeAsync("isn't known here", "[role=alert]");
        await tab.CheckAccessibilityAsync();
        await tab.EnterAsync(ServerProcess.AdminKey);
        await tab.SeeAsync("not a tenant's key", "[role=alert]");
        await tab.EnterAsync(Key);
        await tab.SeeAsync("No learners yet");
        await tab.SeeAsync("No jobs yet");

        await tab.Page.ClickAsync(".account button");
        await tab.Page.ReloadAsync();
        await tab.SeeAsync("Sign in", "h1");
    }

    [FactNeeding(Need.Chromium, Need.NpmTools)]
    public async Task A_learners_page_shows_its_returns_gain_action_mix_and_decisions()
    {
        var spec = JsonSerializer.SerializeToElement(World.Named("dunning").Spec()).With(
            ("baseline", "wait"), ("holdoutShare", 0.5));
        await OutputOfAsync("learners create dunning", spec.GetRawText());
        await OutputOfAsync("learners rehearse dunning --world dunning --episodes 400");
        await using var tab = await OpenAsync("");

        await tab.SeeAsync("dunning", "main table");
        await tab.Page.ClickAsync("nav li a");
        await tab.SeeAsync("400", ".stat");
        await tab.SeeAsync("completed", "[aria-label=Episodes]");
        var learner = new LolipopClient(Url, Key).GetLearner("dunning");
        await Eventually.TrueAsync(async () => await learner.ListModelsAsync() is not []);
        var status = await learner.PinAsync((await learner.ListModelsAsync())[0].Version);
        await tab.SeeAsync(FormattableString.Invariant($"{Math.Abs(status.Gain!.High):0.000}"), ".verdict");
        await tab.SeeAsync("Holdout", ".chart .legend");
        Assert.Equal(2, (await tab.AttributesAsync(".plot polyline", "points")).Length);
        Assert.Equal(4, (await tab.AttributesAsync(".bar", "aria-label")).Count(label => label.Contains("wait ")));

        await tab.EnterAsync("many");
        await tab.SeeAsync("tenure_months", ".explanation [role=alert]");
        await tab.EnterAsync("30");
        var expected = await learner.ExplainAsync(new { tenure_months = 30 });
        await tab.SeeAsync(expected.Best.Policy.ActionAt(0, "declined"), ".best .chip");
        await tab.SeeAsync($"{expected.Cover.Count} in all", ".cover");
        await tab.Page.SelectAsync(".context select[multiple]", "wait");
        await tab.Page.ClickAsync(".context button");
        await tab.SeeAsync("policies, 1 in all", ".cover");
        await tab.Page.SelectAsync(".pager select", "expired");
        await tab.SeeAsync("No episode matches");
        await tab.CheckAccessibilityAsync();
    }

    [FactNeeding(Need.Chromium)]
    public async Task Tags_are_typed_with_commas_and_sent_as_a_list()
    {
        await new LolipopClient(Url, Key).GetLearner("tagged").CreateOrUpdateAsync(new LearnerSpec
        {
            Horizon = 1,
            States = ["s"],
            Actions = ["a", "b"],
            Features = new Dictionary<string, FeatureType> { ["topics"] = FeatureType.Tags },
            ActionFeatures = new Dictionary<string, object> { ["a"] = new { price = 1 }, ["b"] = new { price = 2 } },
            ReturnRange = [0, 1],
        });
        await using var tab = await OpenAsync("learners/tagged");
        await tab.SeeAsync("1 action feature", "main");
        await tab.Page.TypeAsync(".context input", "news, golf");

        var request = tab.Page.WaitForRequestAsync(sent => sent.Url.EndsWith("/explain", StringComparison.Ordinal));
        await tab.Page.ClickAsync(".context button");

        Assert.Contains("""{"topics":["news","golf"]}""", (await request).PostData);
    }

    [FactNeeding(Need.Chromium)]
    public async Task Names_that_hold_markup_stay_text()
    {
        var learner = new LolipopClient(Url, Key).GetLearner("odd");
        await learner.CreateOrUpdateAsync(new LearnerSpec
        {
            Horizon = 1,
            States = ["__proto__", Markup],
            Actions = [Markup, "constructor"],
            Features = new Dictionary<string, FeatureType> { [Markup] = FeatureType.Category },
            ReturnRange = [0, 1],
        });
        await using var tab = await OpenAsync("learners/odd");
        await tab.SeeAsync("No episode has closed yet", ".plot");

        var episode = await learner.StartEpisodeAsync(null, state: Markup, exclude: ["constructor"]);
        await learner.ReportStepAsync(episode.Id, step: 0, reward: 1, next: null);
        await tab.EnterAsync(Markup);

        await tab.SeeAsync(Markup, ".context label");
        await tab.SeeAsync(Markup, ".best table");
        await tab.SeeAsync(Markup, ".scroller + .legend");
        Assert.Equal(["logo.svg"], await tab.AttributesAsync("img", "src"));
    }

    [FactNeeding(Need.Chromium, Need.NpmTools)]
    public async Task A_jobs_page_follows_it_and_outlasts_a_lost_connection()
    {
        await OutputOfAsync("explore submit map --episodes 500", DunningSpec);
        await using var tab = await OpenAsync("jobs/map");
        await tab.SeeAsync("0% of a budget of 500");

        await tab.Page.SetOfflineModeAsync(true);
        await tab.SeeAsync("can't be reached", "[role=alert]");
        await tab.CheckAccessibilityAsync();
        await OutputOfAsync("explore cancel map");
        await tab.Page.SetOfflineModeAsync(false);

        await tab.SeeAsync("cancelled", ".title");
        Assert.Null(await tab.TextAsync("[role=alert]"));
    }

    [FactNeeding(Need.Chromium)]
    public async Task A_key_in_a_link_leaves_the_address_and_a_revoked_one_signs_out()
    {
        var tenant = new LolipopClient(Url, ServerProcess.AdminKey).GetTenant(SharedServer.NewName());
        await tenant.CreateOrUpdateAsync();
        var key = await tenant.CreateKeyAsync(KeyRole.Reader);
        await using var tab = await ConsoleTab.OpenAsync(chromium, Url, $"console#/learners/absent?key={key.Key}");

        await tab.SeeAsync("no learner named “absent”");
        Assert.Equal($"{Url}console/#/learners/absent", await tab.Page.EvaluateExpressionAsync<string>("location.href"));
        await tenant.RevokeKeyAsync(key.Id);

        await tab.SeeAsync("no longer works", "[role=alert]");
    }

    [Fact]
    public async Task Only_the_consoles_own_files_are_served_and_under_a_strict_policy()
    {
        using var http = new HttpClient { BaseAddress = Url };

        using var page = await http.GetAsync("console/");
        using var stranger = await http.GetAsync("console/..%2Flolipop.dll");
        http.DefaultRequestHeaders.IfNoneMatch.Add(page.Headers.ETag!);
        using var again = await http.GetAsync("console/");

        Assert.StartsWith("default-src 'none'; script-src 'self';", page.Headers.GetValues("Content-Security-Policy").Single());
        Assert.Equal((HttpStatusCode.NotFound, HttpStatusCode.NotModified), (stranger.StatusCode, again.StatusCode));
    }

    private Task<ConsoleTab> OpenAsync(string route) => ConsoleTab.OpenAsync(chromium, Url, $"console/#/{route}?key={Key}");
}
