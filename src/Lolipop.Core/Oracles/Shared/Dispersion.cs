using System.Numerics.Tensors;
using Lolipop.Core.Numerics;

namespace Lolipop.Core.Oracles.Shared;

/// <summary>
/// How far the members of a family depart from what is predicted for them. A member's chances are Dirichlet around the
/// prediction. One in twenty is an exception, whose Dirichlet is far wider, so its own data soon overrules a smooth trend.
/// </summary>
/// <param name="Concentration">The observations that a perfectly known prediction is worth to an ordinary member.</param>
internal readonly record struct Dispersion(double Concentration)
{
    private const double ExceptionShare = 0.05;
    private const double MostForAnException = 4;
    private const int MostMembers = 150;

    private static readonly double[] Candidates = [0.25, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024];

    /// <summary>Before any data.</summary>
    public static Dispersion Expected => new(30);

    /// <summary>What the prediction is worth to a member that may be an exception.</summary>
    public double Worth => Blend(ExceptionShare);

    private double OfException => Math.Min(Concentration, MostForAnException);

    /// <summary>The posterior geometric mean, under a wide log-normal prior.</summary>
    public static Dispersion Estimate(IEnumerable<Residuals> family)
    {
        var telling = family.Where(member => member.Count > 1).OrderByDescending(member => member.Count).Take(MostMembers)
            .Select(member => (Member: member, Chances: member.LeftOut()))
            .ToList();
        var asExceptions = Array.ConvertAll(Candidates, candidate => new Dispersion(candidate).OfException).Distinct()
            .ToDictionary(
            concentration => concentration,
            concentration => telling.ConvertAll(each => LogLikelihood(each.Member, each.Chances, concentration)));
        var weights = Array.ConvertAll(Candidates, candidate => telling
            .Zip(asExceptions[new Dispersion(candidate).OfException], (each, exception) =>
                exception - Math.Log(ChanceOfException(LogLikelihood(each.Member, each.Chances, candidate) - exception)))
            .Sum() - (Math.Pow(Math.Log(candidate / Expected.Concentration), 2) / 4));
        Softmax.InPlace(weights);
        return new Dispersion(Math.Exp(TensorPrimitives.Dot<double>(weights, Array.ConvertAll(Candidates, Math.Log))));
    }

    /// <summary>What a member's own data makes of its prediction.</summary>
    public Departure Of(Residuals member)
    {
        var chances = member.LeftOut();
        var exception = ChanceOfException(
            LogLikelihood(member, chances, Concentration) - LogLikelihood(member, chances, OfException));
        var own = ((1 - exception) * OwnShare(member, Concentration)) + (exception * OwnShare(member, OfException));
        var factors = new float[chances.Length];
        for (var k = 0; k < factors.Length; k++)
        {
            var posterior = (own * member.Observed[k]) + ((1 - own) * member.Count * chances[k]);
            factors[k] = member.Expected[k] > 0 ? (float)Math.Min(1e30, posterior / member.Expected[k]) : 1;
        }

        return new Departure(factors, member.Shown, Blend(exception), member.Leverage);
    }

    /// <summary>The evidence of two estimates whose errors add.</summary>
    public static double InSeries(double first, double second) => 1 / ((1 / first) + (1 / second));

    private static double OwnShare(Residuals member, double concentration) =>
        member.Count / (member.Count + InSeries(concentration, member.Evidence));

    private static double ChanceOfException(double logOddsOfOrdinary) =>
        1 / (1 + ((1 - ExceptionShare) / ExceptionShare * Math.Exp(Math.Min(300, logOddsOfOrdinary))));

    private static double LogLikelihood(Residuals member, double[] chances, double concentration)
    {
        var prior = InSeries(concentration, member.Evidence);
        var sum = Gamma.Log(prior) - Gamma.Log(prior + member.Count);
        for (var k = 0; k < chances.Length; k++)
        {
            if (member.Observed[k] > 1e-3)
            {
                var share = Math.Max(1e-12, prior * chances[k]);
                sum += Gamma.Log(share + member.Observed[k]) - Gamma.Log(share);
            }
        }

        return sum;
    }

    private double Blend(double exception) => 1 / (((1 - exception) / Concentration) + (exception / OfException));
}
