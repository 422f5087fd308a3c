using Lolipop.Core.Oracles;
using Lolipop.Core.Oracles.Counting;
using Lolipop.Core.Oracles.Features;
using Lolipop.Core.Oracles.Logistic;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Tests.Oracles;

public class SoftmaxRegressionTests
{
    [Fact]
    public void The_vectorised_fit_minimises_the_posterior_written_out_in_scalars() => Seeded.Check(5, random =>
    {
        var problem = Examples.Spec().Problem;
        var data = new TrainingSet(problem, TrajectoryTable.Of(Examples.UniformEpisodes(problem, 1500, random)), layers: 1);
        var (encoder, tally) = (ContextEncoder.Fit(FeatureSurvey.Of(data), Richness.Products), Tally.Of(data)[0]);
        var classes = new ClassMap(tally);
        var (offsets, precisions) = (Draw(classes.Count), Array.ConvertAll(Draw(encoder.Columns), Math.Exp));
        using var memory = new DesignMemory(data.Contexts.Count);
        var design = new Design(data, encoder, tally, classes, memory);
        var regression = new SoftmaxRegression(design, offsets, precisions);
        var point = Draw(classes.Count * encoder.Columns);
        var (gradient, fitted) = (new double[point.Length], new double[point.Length]);

        Assert.Equal(Loss(point), regression.Evaluate(point, gradient), 1e-8);
        regression.Fit(fitted, CancellationToken.None);

        Assert.True(design.Blocks > 1 && classes.Labels.Any(label => label.Length > 1));
        foreach (var i in Enumerable.Range(0, point.Length))
        {
            Assert.Equal((Loss(Nudge(point, i, 1e-5)) - Loss(Nudge(point, i, -1e-5))) / 2e-5, gradient[i], 1e-4);
            Assert.True(Math.Min(Loss(Nudge(fitted, i, 0.03)), Loss(Nudge(fitted, i, -0.03))) > Loss(fitted) - 0.03);
        }

        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble() - 0.5)];

        double Loss(double[] weights) =>
            weights.Select((weight, i) => precisions[i % encoder.Columns] * weight * weight / 2)
                .Sum() - tally.Sightings.ToArray()
                .Sum(sighting =>
            {
                var x = new double[encoder.Columns];
                encoder.Encode(data.ValuesOf(sighting.Context), x);
                var odds = offsets
                    .Select((offset, k) => Math.Exp(offset + x.Select((value, j) => value * weights[(k * x.Length) + j]).Sum()))
                    .ToList();
                return Math.Log(
                    tally.Patterns[sighting.Pattern].Results.Sum(result => odds[classes.ClassOfResult[result]]) / odds.Sum());
            });
    });

    [Fact]
    public void Pooling_tells_alike_members_from_unlike_ones()
    {
        double[][] alike = [[500, 480, 11], [510, 490, 9], [95, 100, 2]];
        double[][] unlike = [[100, 0, 0], [0, 90, 3], [2, 0, 70]];

        Assert.InRange(Pooling.Estimate([alike, alike]).Similarity, 8, 16);
        Assert.InRange(Pooling.Estimate([unlike, unlike]).Similarity, 0, 0.3);
    }

    private static double[] Nudge(double[] point, int index, double by) =>
        [.. point.Select((value, i) => i == index ? value + by : value)];
}
