using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Learning;
using Lolipop.Core.Problems;
using Lolipop.Core.Specs;
using Lolipop.Optimization.Boosting;
using Lolipop.Optimization.Native;

namespace Lolipop.Optimization.Tests.Boosting;

public sealed class BoostedOracleTests
{
    private static readonly Learner Boosted = LearnerWith("boosted");

    private static readonly Context[] Corners = [At(-0.5, -0.5), At(-0.5, 0.5), At(0.5, -0.5), At(0.5, 0.5)];

    [Fact]
    public void It_learns_calibrated_rewards_and_transitions_where_features_interact()
    {
        var log = Log(6000, Checkerboard);
        var (trees, regression) = (Boosted.FitOnly(log), LearnerWith("logistic").FitOnly(log));
        double Error(Snapshot snapshot) => Log(500, Checkerboard, seed: 2).Select(episode => episode.Context).Average(context =>
        {
            var layer = Boosted.Estimate(snapshot, context)[0];
            return Math.Abs(layer.Transitions.Expect(0, [0, 1]) - Checkerboard(context)) +
                Math.Abs(layer.Reward(1) - Checkerboard(context));
        }) / 2;

        Assert.InRange(Error(trees), 0, 0.1);
        Assert.InRange(Error(regression), 0.25, 1);
        Assert.InRange(Boosted.Estimate(trees, Corners[0])[0].Evidence(0).Transitions, 30, 6000);
    }

    [Fact]
    public void It_adds_no_noise_where_features_mean_nothing()
    {
        var snapshot = Boosted.FitOnly(Log(3000, _ => 0.3));

        Assert.All(
            Corners, context => Assert.Equal(0.3, Boosted.Estimate(snapshot, context)[0].Transitions.Expect(0, [0, 1]), 0.04));
    }

    [Fact]
    public void The_same_data_gives_the_same_bytes_which_load_to_the_same_predictions()
    {
        var snapshot = Boosted.FitOnly(Log(1000, Checkerboard));
        var bytes = SnapshotFormat.Write(snapshot);

        Assert.Equal(bytes, SnapshotFormat.Write(Boosted.FitOnly(Log(1000, Checkerboard))));
        Assert.All(Corners, context =>
            Assert.Equal(
                Boosted.Estimate(snapshot, context)[0].Reward(1), Boosted.Estimate(Boosted.Load(bytes), context)[0].Reward(1)));
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 1)]
    [InlineData(500, 0)]
    [InlineData(500, 1e300)]
    [InlineData(500, double.NaN)]
    public void It_fits_no_data_and_constant_huge_or_absent_features(int episodes, double scale)
    {
        var log = Log(episodes, Checkerboard)
            .ConvertAll(episode => episode with { Context = At(episode.Context.Values.NumberAt(0) * scale, 1) });

        Assert.InRange(Boosted.Estimate(Boosted.FitOnly(log), Corners[0])[0].Reward(1), 0, 1);
    }

    [Fact]
    public void Damaged_trees_are_refused_or_still_give_a_score()
    {
        const string Model =
            "tree\nTree=0\nsplit_feature=1 0\nthreshold=0.5 2\nleft_child=-1 -2\nright_child=1 -3\nleaf_value=1 2 3\n";
        var bytes = Core.Serialization.BinaryFormat.Encode(Tree.ParseAll(Model).Single().Write);
        double Score(byte[] stored) =>
            Core.Serialization.BinaryFormat.Decode(stored, "tree", reader => Tree.Read(reader, 2)).Score([3, 1]);

        Assert.Equal(3, Score(bytes));
        var random = new Random(1);
        for (var attempt = 0; attempt < 2000; attempt++)
        {
            byte[] damaged = [.. bytes];
            damaged[random.Next(bytes.Length)] = (byte)random.Next(-4, 4);
            Assert.True(Record.Exception(() => Score(damaged)) is null or InvalidDataException);
        }
    }

    [Fact]
    public void A_missing_native_library_is_explained() =>
        Assert.Contains(
            "libgomp1",
            Assert.Throws<InvalidInputException>((NativeDependency.LightGbm with { File = "absent" }).Require).Message);

    private static Learner LearnerWith(string oracle) => new(
        SpecReader.ReadLearner(JsonElement.Parse($$"""
            {"horizon": 2, "states": ["a", "b"], "actions": ["go"], "start": "a", "returnRange": [0, 2],
             "features": {"x": "number", "y": "number"}, "oracle": "{{oracle}}"}
            """)),
        NativeToolkit.Toolkit);

    private static Context At(double x, double y) => new([x, y], []);

    private static double Checkerboard(Context context) => context.Values.NumberAt(0) * context.Values.NumberAt(1) > 0 ? 0.8 : 0.2;

    /// <summary>State a leads to b with the given chance, or else stays or ends. State b pays 1 with that chance.</summary>
    private static List<Trajectory> Log(int episodes, Func<Context, double> chance, int seed = 1)
    {
        var random = new Random(seed);
        var contexts = Enumerable.Range(0, episodes)
            .Select(_ => At((2 * random.NextDouble()) - 1, (2 * random.NextDouble()) - 1));
        return [.. contexts.Select(context =>
            new Trajectory(context, random.NextDouble() < chance(context)
                ? [new(0, 0, 0), new(1, 0, random.NextDouble() < chance(context) ? 1 : 0)]
                : [.. Enumerable.Repeat(new Step(0, 0, 0), random.Next(1, 3))]))];
    }
}
