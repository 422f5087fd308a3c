using System.Net.Http.Json;
using System.Text.Json;
using Lolipop.Core.Problems;
using Lolipop.Silo.Tests.Support;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Episodes;

public sealed class SizeTests(TestServer server) : IClassFixture<TestServer>
{
    /// <summary>LOLIPOP_SPEC_ROUNDS tries more specs than a quick run has time for.</summary>
    public static TheoryData<int> Seeds =>
    [
        .. Enumerable.Range(0, int.TryParse(Environment.GetEnvironmentVariable("LOLIPOP_SPEC_ROUNDS"), out var many) ? many : 6),
    ];

    [Fact]
    public async Task A_step_stores_a_few_bytes_whatever_came_before_and_a_restart_loses_none()
    {
        const int Horizon = 70;
        var states = Names("s", 40);
        var learner = await server.NewLearnerAsync(
            Bandit(new { horizon = Horizon, states, start = "s0", features = new { note = "category" } }));
        var context = new { note = new string('x', 150) };
        var started = await learner.StartAsync("e", context).Ok();
        var atStart = await server.JournalBytesAsync(learner);

        for (var step = 0; step < Horizon - 1; step++)
        {
            if (step == 47)
            {
                await server.RestartAsync();
            }

            var next = states[(step + 1) % states.Length];
            var reply = await learner.StepAsync("e", step, step / 1e4, next).Ok();
            Assert.Equal(started["policy"]![step + 1]!.Text(next), reply.Text("action"));
        }

        Assert.InRange(await server.JournalBytesAsync(learner) - atStart, Horizon, 64 * Horizon);
        await learner.StepAsync("e", Horizon - 1, (Horizon - 1) / 1e4, null).Ok();
        var steps = (await learner.GetAsync("/episodes/e").Ok()).Items("steps");
        Assert.Equal(Enumerable.Range(0, Horizon).Select(step => step / 1e4), steps.Select(step => step.Number("reward")));
        Assert.Equal(started.ToJsonString(), (await learner.StartAsync("e", context).Ok()).ToJsonString());
    }

    [Fact]
    public async Task A_batch_whose_policies_take_hundreds_of_megabytes_is_answered_whole()
    {
        var padding = new string('x', 190);
        var states = Names(padding, 500);
        var actions = Names(padding, 2);
        var learner = await server.NewLearnerAsync(
            Bandit(new { horizon = 100, states, actions, start = states[0], baseline = actions[0], mode = "shadow" }));
        var start = Enumerable.Range(0, 20).Select(i => new { id = $"e{i}" });

        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(learner.Server(), $"{learner.Route}/batch"));
        request.Headers.Authorization = new("Bearer", learner.Key);
        request.Content = JsonContent.Create(new { start });
        using var response = await learner.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        await using var body = await response.Content.ReadAsStreamAsync();
        var buffer = new byte[1 << 16];
        var objects = 0;
        while (await body.ReadAsync(buffer) is > 0 and var read)
        {
            objects += buffer.AsSpan(0, read).Count((byte)'}');
        }

        Assert.Equal(1 + (20 * (1 + 100)), objects);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Any_spec_that_is_accepted_starts_learns_and_repeats_its_replies(int seed)
    {
        var random = new Random(seed);
        var (learner, states) = await CreateRandomAsync(random, paper: seed % 3 == 2);

        for (var round = 0; round < 2; round++)
        {
            var start = new { id = $"e{round}", context = new { flag = $"{random.Next(2)}" }, state = states[0] };
            var reply = (await learner.PostAsync("/episodes", start)).Succeeded();
            var policy = JsonElement.Parse(reply.Body).GetProperty("policy").EnumerateArray();
            var steps = policy.Select((rule, step) =>
            {
                var state = states[step == 0 ? 0 : random.Next(states.Length)];
                return Step(state, rule.GetProperty(state).GetString()!, random.NextDouble() / SpecLimits.Horizon);
            }).ToArray();
            await learner.FinishAsync(start.id, steps).Ok();
            await server.CatchUpAsync(learner);

            Assert.Equal(reply.Body, (await learner.PostAsync("/episodes", start)).Body);
            var read = JsonElement.Parse((await learner.GetAsync($"/episodes/{start.id}")).Succeeded().Body);
            var chances = read.GetProperty("steps").EnumerateArray().Select(step => step.GetProperty("probability").GetDouble());
            Assert.Equal(steps.Length, chances.Count(chance => chance is > 0 and <= 1));
        }

        Assert.Null((await learner.GetAsync().Ok())["fitError"]);
        await learner.DeleteAsync().Ok();
    }

    /// <summary>Shrinks the largest horizon, states and actions, each at a random rate, until the spec is accepted.</summary>
    private async Task<(Api Learner, string[] States)> CreateRandomAsync(Random random, bool paper)
    {
        var learner = await server.NewTenantAsync() with { Route = "/v1/learners/l" };
        int[] sizes = [SpecLimits.Horizon, SpecLimits.States, SpecLimits.Actions];
        var stationary = random.Next(3) > 0;
        var shrinking = Array.ConvertAll(sizes, _ => 0.4 + (0.6 * random.NextDouble()));
        while (true)
        {
            var states = Names("s", sizes[1]);
            var reply = await learner.PutAsync("", Bandit(new
            {
                horizon = sizes[0],
                states,
                actions = Names("a", sizes[2]),
                start = states[0],
                features = new { flag = "category" },
                stationary,
                tuning = paper ? "paper" : "calibrated",
            }));
            if (reply.Status == 201)
            {
                return (learner, states);
            }

            Assert.Contains("limit", reply.Body, StringComparison.Ordinal);
            sizes = [.. sizes.Zip(shrinking, (size, factor) => Math.Max(2, (int)(size * factor)))];
        }
    }
}
