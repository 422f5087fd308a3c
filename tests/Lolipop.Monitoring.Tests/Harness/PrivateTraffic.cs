using Lolipop.Client;

namespace Lolipop.Monitoring.Tests.Harness;

/// <summary>Sends a marked context by every way that one can travel, accepted and refused.</summary>
internal static class PrivateTraffic
{
    public const string Secret = "hush-hush", EpisodeId = "invoice-4711";

    public static async Task SendAsync(LolipopClient client)
    {
        var (learner, job, context) = (client.GetLearner("offers"), client.GetExploration("map"), new { plan = Secret });
        await learner.CreateOrUpdateAsync(Workload.Learner);
        await job.SubmitAsync(Workload.Job(100));

        await learner.StartEpisodeAsync(context, EpisodeId);
        await learner.ReportStepAsync(EpisodeId, 0, 0.5, next: null);
        await learner.GetEpisodeAsync(EpisodeId);
        await learner.SendBatchAsync([new(context)]);
        await learner.ExplainAsync(context);
        await job.StartEpisodeAsync(context);

        await Assert.ThrowsAnyAsync<LolipopException>(() => learner.StartEpisodeAsync(context, state: Secret));
        await Assert.ThrowsAnyAsync<LolipopException>(() => learner.StartEpisodeAsync(Secret.Split()));
        await Assert.ThrowsAnyAsync<LolipopException>(() => learner.ExplainAsync(new Dictionary<string, int> { [Secret] = 1 }));
        await Assert.ThrowsAnyAsync<LolipopException>(() => job.ExportModelAsync(context));
    }
}
