using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Access;

[Collection(SharedServer.Name)]
public sealed class IsolationTests(TestServer server)
{
    private const string Name = "private";

    [Fact]
    public async Task One_tenants_key_reaches_nothing_of_anothers_on_any_route()
    {
        var (owner, stranger) = (await server.NewTenantAsync(), await server.NewTenantAsync());
        await owner.FurnishAsync(Name);
        var before = await ReadEverythingAsync(owner);

        foreach (var route in Route.All(server).Where(route => !Creates(route)))
        {
            var reply = await stranger.SendAsync(route.Method, route.Path(owner.Tenant, Name, "e"), route.Body(Name, "e"));

            var expected = route.IsOperators ? 403 : route.Pattern.Contains("{name}") ? 404 : 200;
            Assert.True(reply.Status == expected, $"{route} gave {reply}");
            Assert.True(
                reply.Status != 200 || !(reply.Body.Contains(Name) || reply.Body.Contains($"\"{owner.Tenant}\"")),
                $"{route} gave {reply}");
        }

        // With the same names, a stranger works on things of its own.
        await stranger.FurnishAsync(Name);
        foreach (var route in Route.All(server).Where(route => !route.IsOperators).OrderBy(route => route.Method == "DELETE"))
        {
            await stranger.SendAsync(route.Method, route.Path(owner.Tenant, Name, "e"), route.Body(Name, "e"));
        }

        Assert.Equal(before, await ReadEverythingAsync(owner));
    }

    [Fact]
    public async Task A_learner_cannot_start_from_another_tenants_job()
    {
        await (await server.NewTenantAsync()).FurnishAsync(Name);
        var learner = await server.NewLearnerAsync(Specs.Bandit());

        await learner.PostAsync("/warm-start", new { exploration = Name }).Refused(404, "job_not_found");
    }

    [Fact]
    public async Task No_route_opens_without_a_key_or_with_one_that_names_a_tenant_and_is_not_its()
    {
        var (owner, other) = (await server.NewTenantAsync(), await server.NewTenantAsync());
        var renamed = other.Key!.Replace($".{other.Tenant}.", $".{owner.Tenant}.");

        foreach (var route in Route.All(server))
        {
            foreach (var key in (string?[])[null, "nonsense", "lolipop.nobody.secret", renamed])
            {
                await server.WithKey(key).SendAsync(route.Method, route.Path(owner.Tenant, Name, "e"), route.Body(Name, "e"))
                    .Refused(401, "unauthorized");
            }
        }
    }

    [Fact]
    public async Task Each_role_opens_exactly_its_routes()
    {
        var tenant = (await server.NewTenantAsync()).Tenant;
        var routes = Route.All(server).Where(route => !route.IsOperators).ToList();

        await AssertOpensAsync(await server.NewKeyAsync(tenant, "owner"), routes);
        await AssertOpensAsync(
            await server.NewKeyAsync(tenant, "reader"),
            routes.Where(
                route => route.Method == "GET" ? !EndsIn(route, "audit") : EndsIn(route, "explain", "evaluate", "plan")));
        await AssertOpensAsync(
            await server.NewKeyAsync(tenant, "service"),
            routes.Where(
                route => EndsIn(
                    route,
                    "episodes",
                    "{id}",
                    "steps",
                    "outcome",
                    "batch",
                    "explain",
                    "history",
                    "me",
                    "learners",
                    "explorations")
                || (route.Method == "GET" && EndsIn(route, "{name}")))
                .Where(route => route.Method != "DELETE" && !(route.Method == "GET" && EndsIn(route, "episodes"))));
        await AssertOpensAsync(server.Admin, Route.All(server).Except(routes));
        await AssertOpensAsync(server.WithKey("metrics-key-for-tests"), []);
    }

    private static bool Creates(Route route) => route.Method == "PUT" && EndsIn(route, "{name}");

    private static bool EndsIn(Route route, params string[] segments) => segments.Contains(route.Pattern.Split('/')[^1]);

    private async Task AssertOpensAsync(Api api, IEnumerable<Route> expected)
    {
        var opened = new List<Route>();
        foreach (var route in Route.All(server))
        {
            // The name is invalid, so a request that gets past the key check changes nothing.
            if ((await api.SendAsync(route.Method, route.Path("no+name", "no+name", "e"), route.Body(Name, "e"))).Status != 403)
            {
                opened.Add(route);
            }
        }

        Assert.Equal(expected, opened);
    }

    private async Task<List<Reply>> ReadEverythingAsync(Api owner)
    {
        var replies = new List<Reply>();
        foreach (var route in Route.All(server).Where(route => route.Method == "GET" && route.Pattern != "/v1/tenants"))
        {
            replies.Add(
                (await (route.IsOperators ? server.Admin : owner).GetAsync(route.Path(owner.Tenant, Name, "e"))).Succeeded());
        }

        return replies;
    }
}
