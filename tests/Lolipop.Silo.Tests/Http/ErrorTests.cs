using System.Text;
using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Http;

[Collection(SharedServer.Name)]
public sealed class ErrorTests(TestServer server)
{
    [Fact]
    public async Task Routing_and_binding_faults_are_problems_too()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());

        await learner.GetAsync("/nothing").Refused(404, "route_not_found");
        await learner.SendAsync("PATCH", "").Refused(405, "method_not_allowed", "PUT");
        await learner.PostAsync("/episodes?policy=maybe").Refused(400, "invalid_request", "policy", "maybe");
        await learner.GetAsync("/models/latest").Refused(400, "invalid_request", "version");
        await learner.PostAsync("/episodes", new StringContent("<a/>", Encoding.UTF8, "text/xml"))
            .Refused(415, "unsupported_media_type", "text/xml");
        await learner.PostAsync("/episodes", $$"""{"id": "{{new string('x', 1 << 20)}}"}""").Refused(413, "too_large", "1 MB");
    }

    [Theory]
    [InlineData("""{"step": 0,""", "isn't valid JSON")]
    [InlineData("null", "null")]
    [InlineData("[]", "Send an object")]
    [InlineData("""{"step": "first"}""", "step is '\"first\"'. Send a whole number")]
    [InlineData("""{"step": 0, "nextState": "s"}""", "'nextState' isn't a field. Use step, reward, next, action")]
    [InlineData("""{"step": 0, "step": 1}""", "step")]
    [InlineData("""{"next": "\ud800"}""", "surrogate")]
    public async Task A_malformed_body_is_described_in_the_callers_terms(string body, string words)
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());

        await learner.PostAsync("/episodes/a/steps", body).Refused(400, "invalid_json", words);
    }

    [Fact]
    public async Task Deep_nesting_and_bytes_that_are_not_text_are_refused()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());

        await learner.PostAsync("/episodes", $$"""{"context": {{new string('[', 5000)}}{{new string(']', 5000)}}}""")
            .Refused(400, "invalid_json", "32");
        await learner.PostAsync("/episodes", new ByteArrayContent([.. "{\"id\": \""u8, 0xFF, .. "\"}"u8]))
            .Refused(400, "invalid_json", "UTF-8");
    }

    [Fact]
    public async Task A_body_may_come_as_curl_and_Windows_tools_send_it()
    {
        var learner = await server.NewLearnerAsync(Specs.Bandit());

        await learner.PostAsync(
            "/episodes", new StringContent("""{"id": "NaN"}""", Encoding.UTF8, "application/x-www-form-urlencoded")).Ok();
        await learner.PostAsync("/episodes", "\uFEFF{}").Ok();

        await learner.GetAsync("/episodes/NaN").Ok();
    }

    [Fact]
    public async Task A_spec_that_implies_too_much_work_is_refused_and_takes_no_place()
    {
        var tenant = await server.NewTenantAsync();
        var names = Enumerable.Range(0, 1000).Select(i => $"n{i}").ToArray();

        await tenant.PutAsync(
            "/v1/learners/huge", Specs.Bandit(new { horizon = 200, states = names, actions = names, start = "n0" }))
            .Refused(400, "limit_exceeded");

        Assert.Equal(0, (await server.Admin.GetAsync($"/v1/tenants/{tenant.Tenant}").Ok()).Whole("learners"));
    }
}
