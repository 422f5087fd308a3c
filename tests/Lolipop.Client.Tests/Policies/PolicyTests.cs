namespace Lolipop.Client.Tests.Policies;

public sealed class PolicyTests
{
    private static readonly Policy Mixed =
        Policy.Parse("""[{"new": {"call": 0.25, "tips": 0.75, "nothing": 0}}, {"new": "call"}]""");

    [Fact]
    public void Each_form_gives_its_action_and_survives_being_written()
    {
        var retry = new Dictionary<string, string> { ["declined"] = "retry" };
        var email = new Dictionary<string, string> { ["declined"] = "email" };

        Assert.Equal("wait", Policy.Parse(Policy.Always("wait").ToString()).ActionAt(9, "any"));
        Assert.Equal("retry", Policy.Parse(Policy.ByState(retry).ToString()).ActionAt(9, "declined"));
        Assert.Equal("email", Policy.Parse(Policy.ByStep(retry, email).ToString()).ActionAt(1, "declined"));
    }

    [Fact]
    public void Sampled_actions_follow_their_probabilities()
    {
        var random = new Random(1);

        var counts = Enumerable.Range(0, 10_000).CountBy(_ => Mixed.Sample(0, "new", random)).ToDictionary();

        Assert.Equal(["call", "tips"], counts.Keys.Order());
        Assert.InRange(counts["call"], 2350, 2650);
    }

    [Fact]
    public void A_question_with_no_one_answer_is_refused()
    {
        Assert.Throws<InvalidOperationException>(() => Mixed.ActionAt(0, "new"));
        Assert.Throws<ArgumentException>("state", () => Mixed.ActionAt(1, "old"));
        Assert.Throws<ArgumentOutOfRangeException>("step", () => Mixed.ActionAt(2, "new"));
    }
}
