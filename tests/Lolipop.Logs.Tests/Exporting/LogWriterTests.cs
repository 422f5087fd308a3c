using System.Buffers;
using System.Text;
using Lolipop.Core.Evaluation;
using Lolipop.Core.Problems;
using Lolipop.Logs.Exporting;

namespace Lolipop.Logs.Tests.Exporting;

public sealed class LogWriterTests
{
    private static readonly string[] Pieces =
        ["=SUM(A1)", "+", "-", "@", "'", "\"", " ", ",", ";", "|", "\t", "\r", "\n", "<script>", "🙂", "e\u0301",
            "\u00A0", "NA", "1,5", "007", "%"];

    private static readonly double[] Numbers = [0, -0.5, 1.234, 1e-30, 1.7e12, 1e300, 0.1 + 0.2, double.NaN];

    private static readonly Problem Awkward = Shop.Problem("""
        {"horizon": 2, "states": ["=a", "b,c"], "actions": ["-x", "X", "x"], "returnRange": [-1, 1],
         "features": {"Reward": "number", "state": "category", "@a_b": "category", "@ab": "category", "context.state": "category",
                      "time": "category", "tags": "tags"}}
        """);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Importing_an_export_loses_nothing(bool csv)
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            var episodes = Enumerable.Range(0, 1 + (seed % 10)).Select(number => RandomEpisode(random, number)).ToList();

            var imported = Shop.Import(Export(episodes, csv), Awkward);

            Assert.Equal(
                episodes.Select(episode => episode.Describe(Awkward)), imported.Select(episode => episode.Describe(Awkward)));
            Assert.Equal(episodes.Select(Facts), imported.Select(Facts));
        }
    }

    [Fact]
    public void A_spreadsheet_reads_text_as_text_and_numbers_as_numbers()
    {
        var episode = new LoggedEpisode("=1+1", new(new Context([-2], ["+a", " =b", "c"]), [new(0, 0, -0.5)]), [0.25]);

        Assert.Equal(
            "episode,step,state,action,reward,probability,context.Reward,context.state,'@a_b,'@ab,context.context.state,"
            + "time,tags,episode.time,holdout,next,offer,exclude,pdrop\r\n"
            + "'=1+1,0,'=a,'-x,-0.5,0.25,-2,'+a,' =b,c,,,,,false,,,,\r\n",
            Export([episode], csv: true));
    }

    private static (DateTimeOffset?, bool, Offer, double, int?) Facts(LoggedEpisode episode) =>
        (episode.Time, episode.GotBaseline, episode.Offer, Math.Round(episode.Frequency, 9), episode.Trajectory.CutOffIn);

    private static LoggedEpisode RandomEpisode(Random random, int number)
    {
        string? Text() => random.Next(5) == 0 ? null : string.Concat(random.GetItems(Pieces, random.Next(1, 4)));

        var tags = string.Join(Tags.Separator, new[] { Text(), Text() }.OfType<string>().Select(tag => tag.Normalize())
            .Distinct().Order(StringComparer.Ordinal));
        var context = new Context(
            random.GetItems(Numbers, 1), [.. Enumerable.Range(0, 5).Select(_ => Text()?.Normalize()), tags is "" ? null : tags]);
        Step[] steps = [.. Enumerable.Range(0, random.Next(1, 3)).Select(_ =>
            new Step(random.Next(2), random.Next(3), random.Next(9) == 0 ? double.NaN : random.NextDouble() - 0.5))];
        var id = string.Concat($"{Text()}{number}".Where(c => !char.IsControl(c)));
        var trajectory = new Trajectory(context, steps) { CutOffIn = steps.Length == 1 && random.Next(2) == 0 ? 1 : null };
        return new(id, trajectory, [.. steps.Select(_ => random.Next(4) == 0 ? double.NaN : random.NextDouble())])
        {
            Time = random.Next(3) == 0 ? null : DateTimeOffset.UnixEpoch.AddTicks(random.NextInt64(1L << 54)),
            GotBaseline = random.Next(2) == 0,
            Offer = new(random.Next(2) == 0 ? null : [0, 2], random.Next(2) == 0 ? [] : [1]),
            Frequency = random.Next(1, 4),
        };
    }

    private static string Export(List<LoggedEpisode> episodes, bool csv)
    {
        var output = new ArrayBufferWriter<byte>();
        episodes.ForEach((csv ? LogWriter.Csv(Awkward, output) : LogWriter.JsonLines(Awkward, output)).Write);
        return Encoding.UTF8.GetString(output.WrittenSpan);
    }
}
