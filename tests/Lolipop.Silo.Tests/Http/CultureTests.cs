using System.Globalization;
using Lolipop.Silo.Tests.Support;
using static Lolipop.Silo.Tests.Support.Specs;

namespace Lolipop.Silo.Tests.Http;

/// <summary>These change the culture of the whole process, so they run alone.</summary>
[CollectionDefinition(nameof(CultureTests), DisableParallelization = true)]
[Collection(nameof(CultureTests))]
public sealed class CultureTests(TestServer server) : IClassFixture<TestServer>
{
    [Fact]
    public async Task The_server_answers_alike_in_German_and_Turkish()
    {
        var invariant = await ConverseAsync("");

        Assert.Equal(invariant, await ConverseAsync("de-DE"));
        Assert.Equal(invariant, await ConverseAsync("tr-TR"));
    }

    private async Task<string[]> ConverseAsync(string culture)
    {
        CultureInfo.DefaultThreadCurrentCulture = CultureInfo.GetCultureInfo(culture);
        try
        {
            var learner =
                await server.NewLearnerAsync(Retries(new { returnRange = new[] { -0.5, 1.5 }, episodeTimeout = "PT1.5S" }));
            Reply[] replies =
            [
                await learner.StartAsync("ID", new { amount = "1234.5", plan = 2.5 }),
                await learner.StartAsync("ID", new { amount = 1234.5, plan = "2.5" }),
                await learner.StartAsync("id", new { AMOUNT = 1 }),
                await learner.StepAsync("ID", 0, 1.75, null),
                await learner.StepAsync("ID", -1, 0, null),
                await learner.FinishAsync("ID", Step("declined", "email", -0.25)),
            ];
            await server.CatchUpAsync(learner);
            var spec = (await learner.GetAsync().Ok())["spec"]!.ToJsonString();
            return [spec, .. replies.Append(await learner.PostAsync("/explain")).Select(reply => reply.Body)];
        }
        finally
        {
            CultureInfo.DefaultThreadCurrentCulture = null;
        }
    }
}
