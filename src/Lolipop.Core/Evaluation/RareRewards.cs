using Lolipop.Core.Problems;

namespace Lolipop.Core.Evaluation;

/// <summary>With a rare reward, what limits an estimate is how many rewards it rests on, and not how many episodes.</summary>
/// <param name="Rewarded">How many episodes returned more than the least possible.</param>
/// <param name="Following">How many of those follow the policy.</param>
/// <param name="Rate">The share of episodes that are rewarded.</param>
/// <param name="Expected">How many rewards the effective sample would hold at that rate, or the model's if higher.</param>
internal sealed record RareRewards(int Rewarded, int Following, double Rate, double Expected)
{
    private const int FewRewards = 10;
    private const double RareRate = 0.05;

    /// <summary>Whether the policy's episodes have no reward, as they well might even if the model is right.</summary>
    public bool TellNothing => Following == 0 && Expected < 1;

    /// <summary>The effective sample size at which two standard errors are a third of the rate.</summary>
    public double EpisodesNeeded => 36 / Rate;

    /// <summary>The rewards behind an estimate, or null when they aren't what limits it.</summary>
    public static RareRewards? In(LogSupport support, ReturnRange returns)
    {
        var rewarded = support.Episodes.Where(episode => episode.Return > returns.Low).ToList();
        var rate = rewarded.Sum(episode => episode.Frequency) / support.Episodes.Sum(episode => episode.Frequency);
        var modelsRate = (Estimators.Direct(support.Episodes) - returns.Low) / returns.Width;
        var expected = Math.Max(rate, modelsRate) * support.EffectiveSampleSize;
        return rate is > 0 and <= RareRate && expected < FewRewards
            ? new RareRewards(rewarded.Count, rewarded.Count(episode => episode.Weight > 0), rate, expected)
            : null;
    }
}
