using Lolipop.Silo.Tests.Support;

namespace Lolipop.Silo.Tests.Episodes;

[Collection(SharedServer.Name)]
public sealed class TextLimitTests(TestServer server)
{
    [Fact]
    public async Task An_emoji_is_one_character_in_an_id_a_name_and_a_category()
    {
        var features = new Dictionary<string, string> { [Emoji(200)] = "category" };
        var learner = await server.NewLearnerAsync(Specs.Bandit(new { features }));

        await learner.StartAsync(Emoji(200), new Dictionary<string, string> { [Emoji(200)] = Emoji(1000) }).Ok();

        Assert.Equal(Emoji(200), (await learner.GetAsync($"/episodes/{Emoji(200)}").Ok()).Text("id"));
        await learner.StartAsync(Emoji(201)).Refused(400, "invalid_id");
    }

    private static string Emoji(int count) => string.Concat(Enumerable.Repeat("🍭", count));
}
