using Lolipop.Core.Planning;

namespace Lolipop.Core.Learning;

/// <summary>The calibrated tuning's regret model: the estimate, leaning towards the best case wherever evidence is thin.</summary>
internal static class OptimisticPrior
{
    public static (Plan Plan, double[] StandardErrors) Solve(Mdp mdp, double best, double width, double episodes, Calibration c, ulong salt)
    {
        var pairs = mdp.States * mdp.Allowed.Actions;
        var errors = new double[mdp.Horizon * pairs];
        var beta = c.Beta * Math.Pow(Math.Max(1, Math.Log(episodes + 1)) / 10, Knobs.BetaPower);
        var alpha = c.Alpha * Math.Pow(Math.Max(1, Math.Log(episodes + 1)) / 10, Knobs.AlphaPower);
        return (Planner.Solve(mdp, Value, salt), errors);

        double Value(int step, int pair, ReadOnlySpan<double> next)
        {
            var evidence = mdp[step].Evidence(pair);
            var n = step == mdp.Horizon - 1 ? evidence.Rewards : Math.Min(evidence.Rewards, evidence.Transitions);
            var (mean, variance) = mdp[step].Backup(pair, next);
            var error = Math.Sqrt(variance / (n + 1));
            errors[(step * pairs) + pair] = error + (Knobs.ErrorFloor * width / (n + 1));
            var doubt = alpha > 0 ? alpha / (n + alpha) : 0;
            return Knobs.Additive > 0 && n > 0
                ? mean + (beta * error) + (doubt * width * Knobs.Additive)
                : ((1 - doubt) * (mean + (beta * error))) + (doubt * Math.Max(mean, best));
        }
    }
}
