using System.Text.Json.Nodes;
using Lolipop.Cluster.Tests.Harness;
using Lolipop.Testing;

namespace Lolipop.Cluster.Tests.Simulation;

/// <summary>
/// Creates a learner or a job, plays it, checks its counts against what was acknowledged, deletes it, and starts again under the
/// same name. Young learners fit often, so this keeps fits, expiry and deletions going.
/// </summary>
internal sealed class ShortLives(RetryingCaller caller)
{
    private const string Learner = "/v1/learners/young";
    private const string Job = "/v1/explorations/map";
    private const int Batches = 3;
    private const int BatchSize = 8;
    private const int Budget = 16;

    private const string LearnerSpec = """
        {"horizon": 1, "states": ["s"], "actions": ["a", "b"], "start": "s", "returnRange": [0, 1], "oracle": "tabular",
         "shards": 2, "episodeTimeout": "PT2S"}
        """;

    private static readonly string JobSpec = $$"""
        {"horizon": 1, "states": ["s"], "actions": ["a", "b"], "start": "s", "oracle": "tabular", "shards": 2,
         "episodes": {{Budget}}}
        """;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(200);

    private int _lastCompleted;

    public int Learners { get; private set; }

    public int Jobs { get; private set; }

    /// <summary>Goes on until told to finish, and leaves the last learner and job in place.</summary>
    public Task RunLearnersAsync(Func<bool> finish) => RepeatAsync(Learner, PlayLearnerAsync, finish);

    /// <inheritdoc cref="RunLearnersAsync"/>
    public Task RunJobsAsync(Func<bool> finish) => RepeatAsync(Job, PlayJobAsync, finish);

    /// <summary>Once every clock is past the deadlines, checks that the last learner's unreported episodes expired.</summary>
    public async Task VerifyAsync()
    {
        await ExpectAsync(Learner, $"{_lastCompleted} completed and the rest expired", status =>
            Count(status, "completed") == _lastCompleted && Count(status, "expired") == (Batches * BatchSize) - _lastCompleted);
        Assert.Contains((await caller.GetAsync("/v1/learners"))["learners"]!.AsArray(), each => $"{each!["name"]}" == "young");
        Assert.Single((await caller.GetAsync("/v1/explorations"))["explorations"]!.AsArray());
    }

    private static int Count(JsonNode status, string name) => (int)status["episodes"]![name]!;

    private static object[] StepsOf(JsonNode start) => [new { state = "s", action = (string)start["action"]!, reward = 1 }];

    private async Task RepeatAsync(string path, Func<Task> play, Func<bool> finish)
    {
        await play();
        while (!finish())
        {
            await Task.Delay(Pause);
            await caller.DeleteAsync(path);
            await play();
        }
    }

    private async Task PlayLearnerAsync()
    {
        await caller.SendAsync(HttpMethod.Put, Learner, LearnerSpec);
        var completed = 0;
        for (var batch = 0; batch < Batches; batch++)
        {
            var start = Enumerable.Range(batch * BatchSize, BatchSize).Select(i => new { id = $"{Learners}-{i}" }).ToList();
            var started = (await caller.PostAsync($"{Learner}/batch", new { start }))["started"]!.AsArray();
            var outcomes = started.Skip(1).Select(each => new { id = (string)each!["id"]!, steps = StepsOf(each) }).ToList();
            var errors = (await caller.PostAsync($"{Learner}/batch", new { outcomes }))["outcomes"]!.AsArray()
                .Select(outcome => (string?)outcome!["error"]?["code"]).ToList();
            Assert.All(errors.OfType<string>(), error => Assert.Equal("episode_expired", error));
            completed += errors.Count(error => error is null);
        }

        await ExpectAsync(Learner, $"{Batches * BatchSize} started, {completed} completed, and a model", status =>
            Count(status, "started") == Batches * BatchSize && Count(status, "completed") == completed
            && (completed == 0 || (int)status["modelVersion"]! > 0));
        _lastCompleted = completed;
        Learners++;
    }

    private async Task PlayJobAsync()
    {
        await caller.SendAsync(HttpMethod.Put, Job, JobSpec);
        var played = await Task.WhenAll(Enumerable.Range(0, 4).Select(ExploreAsync));
        Assert.Equal(Budget, played.Sum());
        await ExpectAsync(Job, $"a finished job of {Budget} episodes", status =>
            (string?)status["status"] == "done" && Count(status, "started") == Budget && Count(status, "completed") == Budget);
        await caller.GetAsync($"{Job}/model");
        Jobs++;
    }

    /// <summary>Plays until the job is over, and returns how many episodes that was.</summary>
    private async Task<int> ExploreAsync(int worker)
    {
        for (var played = 0; ; played++)
        {
            var id = $"{Jobs}-{worker}-{played}";
            JsonNode start;
            try
            {
                start = await caller.PostAsync($"{Job}/episodes", new { id });
            }
            catch (RefusedException refusal) when (refusal.Message.Contains("job_over", StringComparison.Ordinal))
            {
                return played;
            }

            await caller.PostAsync($"{Job}/episodes/{id}/outcome", new { steps = StepsOf(start) });
        }
    }

    private Task ExpectAsync(string path, string expected, Func<JsonNode, bool> holds)
    {
        JsonNode? status = null;
        return Eventually.TrueAsync(
            async () => holds(status = await caller.GetAsync(path)), () => $"Expected {expected}, but found {status}");
    }
}
