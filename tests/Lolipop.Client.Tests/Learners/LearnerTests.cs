using System.Text;
using System.Text.Json;
using Lolipop.Testing;
using Lolipop.Testing.Processes;

namespace Lolipop.Client.Tests.Learners;

public sealed class LearnerTests(SharedServer server) : ServerTest(server)
{
    private static readonly ImportOptions Columns = new()
    {
        ActionColumn = "did",
        RewardColumn = "paid",
        ProbabilityColumn = "chance",
        FeatureColumns = new Dictionary<string, string> { ["plan"] = "tier & size" },
    };

    [Fact]
    public async Task Feature_tables_tags_and_nested_contexts_reach_the_server()
    {
        var learner = await CreateLearnerAsync(Dunning with
        {
            Features =
                new Dictionary<string, FeatureType> { ["user.Tier"] = FeatureType.Category, ["topics"] = FeatureType.Tags },
            StateFeatures = new Dictionary<string, object> { ["engaged"] = new Dictionary<string, bool> { ["Warm"] = true } },
            ActionFeatures = new Dictionary<string, object> { ["retry"] = new { Cost = 0.5, kind = "silent" } },
            RetiredActions = ["wait"],
        });

        await learner.StartEpisodeAsync(new { user = new { Tier = "gold" }, topics = new[] { "news", "golf" } }, id: "e");

        var spec = (await learner.GetStatusAsync()).Spec;
        Assert.Equal("""{"engaged":{"Warm":true}}""", spec.GetProperty("stateFeatures").GetRawText());
        Assert.Equal("""{"retry":{"Cost":0.5,"kind":"silent"}}""", spec.GetProperty("actionFeatures").GetRawText());
        Assert.Equal("""["wait"]""", spec.GetProperty("retiredActions").GetRawText());
        Assert.Equal(
            """{"user.Tier":"gold","topics":["golf","news"]}""", (await learner.GetEpisodeAsync("e")).Context.GetRawText());
    }

    [Fact]
    public async Task Every_setting_of_a_typed_spec_reaches_the_server()
    {
        var learner = await CreateLearnerAsync(Dunning with
        {
            AllowedActions = new Dictionary<string, IReadOnlyList<string>> { ["engaged"] = ["wait", "retry"] },
            Stationary = false,
            Oracle = "logistic",
            Tuning = "calibrated",
            EpisodeTimeout = TimeSpan.FromDays(14),
            Seed = 7,
            DefaultReward = 0.5,
            OutcomeDelay = TimeSpan.FromSeconds(2),
            Baseline = Policy.Always("retry"),
            HoldoutShare = 0.1,
            Mode = LearnerMode.Shadow,
            Window = 5000,
        });

        var spec = (await learner.GetStatusAsync()).Spec;

        string[] names =
            ["stationary", "oracle", "episodeTimeout", "seed", "defaultReward", "outcomeDelay", "holdoutShare", "window"];
        Assert.Equal("False logistic P14D 7 0.5 PT2S 0.1 5000", string.Join(' ', names.Select(name => spec.GetProperty(name))));
        Assert.Equal(2, spec.GetProperty("allowedActions").GetProperty("engaged").GetArrayLength());
        Assert.True(await learner.StartEpisodeAsync(null) is { Action: "retry", IsHoldout: true });
    }

    [Fact]
    public async Task A_learner_is_listed_until_it_is_deleted()
    {
        var learner = await CreateLearnerAsync();
        await Assert.ThrowsAsync<LolipopConflictException>(() => learner.CreateOrUpdateAsync(Dunning with { Horizon = 3 }));
        Assert.Equal("dunning", Assert.Single(await Client.ListLearnersAsync()).Name);

        await learner.DeleteAsync();

        Assert.Empty(await Client.ListLearnersAsync());
        await Assert.ThrowsAsync<LolipopNotFoundException>(() => learner.GetStatusAsync());
    }

    [Fact]
    public async Task An_imported_log_is_learned_from_and_evaluated()
    {
        var learner = await CreateWarmLearnerAsync();

        var explanation = await learner.ExplainAsync(new { plan = "pro" });
        var retry = await learner.EvaluateAsync(Policy.Always("retry"), EvaluationMethod.ImportanceSampling);
        var uniform = await learner.EvaluateAsync(EvaluationTarget.Uniform, EvaluationMethod.SelfNormalized);

        Assert.Equal("retry", explanation.Best.Policy.ActionAt(0, "declined"));
        Assert.Equal(1, explanation.Cover.Sum(entry => entry.Probability), 1e-9);
        Assert.Equal((1, "importanceSampling"), (Math.Round(retry.Value!.Value, 3), retry.Method));
        Assert.Equal(1 / 3.0, uniform.Value!.Value, 1e-3);
    }

    [Theory]
    [InlineData(ExportFormat.Csv)]
    [InlineData(ExportFormat.JsonLines)]
    public async Task An_export_streams_into_another_learner(ExportFormat format)
    {
        var (learner, copy) = (await CreateWarmLearnerAsync(), Client.GetLearner("copy"));
        await copy.CreateOrUpdateFromJsonAsync((await learner.GetStatusAsync()).Spec);

        await using var export = await learner.ExportAsync(format);

        Assert.True(await copy.ImportAsync(export) is { Imported: 300, EpisodesWithProbabilities: 300 });
    }

    [Fact]
    public async Task A_model_version_is_listed_exported_pinned_and_unpinned()
    {
        var learner = await CreateWarmLearnerAsync();
        var model = (await learner.ListModelsAsync())[0];

        using var export = await JsonDocument.ParseAsync(await learner.ExportModelAsync(model.Version));
        var pinned = await learner.PinAsync(model.Version);
        var unpinned = await learner.UnpinAsync();

        Assert.Equal(model.Version, export.RootElement.GetProperty("version").GetInt64());
        Assert.Equal((true, model.Version, false), (pinned.IsPinned, pinned.ModelVersion, unpinned.IsPinned));
        await Assert.ThrowsAsync<LolipopNotFoundException>(() => learner.PinAsync(999));
    }

    /// <summary>A one-step log in which each action was tried 100 times, and only a retry ever paid.</summary>
    private static MemoryStream Log() => new(Encoding.UTF8.GetBytes(string.Join('\n', Enumerable.Range(0, 300)
        .Select(row => $"{row},pro,{Dunning.Actions[row % 3]},{(row % 3 == 1 ? 1 : 0)},0.33333333")
        .Prepend("episode,tier & size,did,paid,chance"))));

    private async Task<LearnerClient> CreateWarmLearnerAsync()
    {
        var learner = await CreateLearnerAsync(Dunning with { Horizon = 1 });
        await learner.ImportAsync(Log(), Columns with { DryRun = true });
        var result = await learner.ImportAsync(Log(), Columns);
        Assert.Equal((300, "amount"), (result.Imported, Assert.Single(result.MissingFeatures)));
        await Eventually.TrueAsync(async () => await learner.ListModelsAsync() is [{ Episodes: 300 }, ..]);
        return learner;
    }
}
