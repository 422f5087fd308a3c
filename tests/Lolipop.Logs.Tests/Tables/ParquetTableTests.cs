using Lolipop.Core.Input;
using Lolipop.Logs.Drafting;
using Lolipop.Logs.Importing;
using Lolipop.Testing;

namespace Lolipop.Logs.Tests.Tables;

public sealed class ParquetTableTests
{
    /// <summary>
    /// Three rows that Apache Arrow wrote in two row groups, with a timestamp, a decimal, a struct, a list and a map.
    /// </summary>
    private static readonly byte[] Sample =
        File.ReadAllBytes(Repository.PathTo("tests/Lolipop.Logs.Tests/Tables/sample.parquet"));

    [Fact]
    public void A_Parquet_file_drafts_and_imports_like_any_table()
    {
        var options = Shop.Options("step=sent");
        var problem = Shop.Problem(SpecDraft.Of(new MemoryStream(Sample), options).Spec.ToJsonString());

        using var log = CheckedLog.Read(new MemoryStream(Sample), problem, options);

        Assert.Equal(["user.tier", "user.new", "topics", "counts.calls", "counts.mails"], problem.FeatureNames);
        Assert.Equal(
            ["7 [gold|true|golf+news|2|] start/mail/0@0.5 start/call/0.5@0.1", "8 [|||5|1] start/mail/1@NaN"],
            log.ReadEpisodes().Select(episode => episode.Describe(problem)));
        Assert.Equal(new DateTimeOffset(2026, 3, 4, 10, 0, 0, TimeSpan.Zero), log.ReadEpisodes().First().Time);
    }

    [Fact]
    public async Task A_damaged_file_is_read_or_explained()
    {
        for (var seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            var bytes = Sample[..(seed % 10 == 0 ? random.Next(5, Sample.Length) : Sample.Length)];
            bytes[random.Next(4, bytes.Length)] = (byte)random.Next(256);

            var error = await Capped.ExceptionAsync(() => SpecDraft.Of(new MemoryStream(bytes), Shop.Options("step=sent")));

            Assert.True(error is null or InvalidInputException, $"Seed {seed}: {error}");
        }
    }
}
