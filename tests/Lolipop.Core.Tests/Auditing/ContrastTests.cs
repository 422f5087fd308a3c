using Lolipop.Core.Auditing;

namespace Lolipop.Core.Tests.Auditing;

public class ContrastTests
{
    [Theory]
    [InlineData(0.02f, false)]
    [InlineData(0.01f, true)]
    public void Twice_the_rate_of_a_rare_reward_is_a_difference_only_if_the_model_did_not_expect_it(float expected, bool differs)
    {
        var part = Rewards(10_000, oneIn: 50, expected);
        var rest = Rewards(200_000, oneIn: 100, expected: 0.01f);

        Assert.Equal(differs, Differ([.. part], [.. rest]));
    }

    [Theory]
    [InlineData(0.01f, false)]
    [InlineData(0.00005f, true)]
    public void A_small_gap_is_no_difference_beside_a_rare_reward_that_is_yet_to_come(float expectedVariance, bool differs)
    {
        var steady = Enumerable.Repeat(new Miss(-0.005f, 0.01f, expectedVariance), 30).ToArray();
        var lower = steady.Select((miss, i) => i % 2 == 0 ? miss : miss with { Residual = -0.02f }).ToArray();

        Assert.Equal(differs, Differ(steady, lower));
    }

    private static bool Differ(Miss[] part, Miss[] rest)
    {
        var contrast = Contrast.Of([.. part, .. rest], [.. Enumerable.Range(0, part.Length + rest.Length)])!;
        var difference = contrast.Compare(PartOf(contrast.Scores[..part.Length]), PartOf(contrast.Scores[part.Length..]));
        return difference.LogOdds > Audit.Threshold(tests: 10);
    }

    private static IEnumerable<Miss> Rewards(int count, int oneIn, float expected) => Enumerable.Range(0, count)
        .Select(i => new Miss((i % oneIn == 0 ? 1 : 0) - expected, expected, expected * (1 - expected)));

    private static Part PartOf(float[] scores) => new(scores.Length, scores.Sum(score => (double)score));
}
