using Lolipop.Core.Auditing;

namespace Lolipop.Core.Tests.Auditing;

public class ContrastTests
{
    private const int Few = 10_000;
    private const int Many = 200_000;

    [Theory]
    [InlineData(0.02f, false)]
    [InlineData(0.01f, true)]
    public void Twice_the_rate_of_a_rare_reward_is_a_difference_only_if_the_model_did_not_expect_it(float expected, bool differs)
    {
        Miss[] misses = [.. Rewards(Few, oneIn: 50, expected), .. Rewards(Many, oneIn: 100, expected: 0.01f)];
        var contrast = Contrast.Of(misses, [.. Enumerable.Range(0, misses.Length)])!;

        var difference = contrast.Compare(PartOf(contrast.Scores[..Few]), PartOf(contrast.Scores[Few..]));

        Assert.Equal(differs, difference.LogOdds > Audit.Threshold(tests: 10));
    }

    private static IEnumerable<Miss> Rewards(int count, int oneIn, float expected) => Enumerable.Range(0, count)
        .Select(i => new Miss((i % oneIn == 0 ? 1 : 0) - expected, expected, expected * (1 - expected)));

    private static Part PartOf(float[] scores) => new(scores.Length, scores.Sum(score => (double)score));
}
