using System.Text;
using Lolipop.Core.Input;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tests.Text;

public sealed class TextFileTests
{
    private static readonly string[] Lines = ["name,city", "Zoë,東京 🙂"];

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    public void Unicode_is_recognised_plain_or_gzipped(string encoding, bool marked)
    {
        var bytes = Encoding.GetEncoding(encoding).GetBytes((marked ? "\uFEFF" : "") + string.Join('\n', Lines));

        Assert.Equal(Lines, Read(bytes));
        Assert.Equal(Lines, Read(Bytes.Gzip(bytes)));
    }

    [Fact]
    public void Every_line_ending_ends_one_line_wherever_the_buffer_ends()
    {
        string[] endings = ["\n", "\r\n", "\r"];
        var lines = Enumerable.Range(0, 100_000).Select(number => new string('x', 1 + (number % 7))).ToList();

        Assert.Equal(lines, Read(Encoding.UTF8.GetBytes(string.Concat(lines.Select((line, n) => line + endings[n % 3])))));
    }

    [Fact]
    public void A_legacy_code_page_is_never_guessed()
    {
        var bytes = Encoding.Latin1.GetBytes("name\r\nAnn\r\nZoë");

        var error = Assert.Throws<InvalidInputException>(() => Read(bytes));

        Assert.Contains("Line 3 isn't valid utf-8 after 'Zo'", error.Message);
        Assert.Equal("Zoë", Read(bytes, "windows-1252")[2]);
        Assert.Equal("Zoл", Read(bytes, "cp1251")[2]);
        Assert.Contains("'klingon' isn't known", Assert.Throws<InvalidInputException>(() => Read(bytes, "klingon")).Message);
    }

    [Fact]
    public void A_gzip_file_that_is_cut_short_is_refused_and_joined_ones_are_read()
    {
        var packed = Bytes.Gzip(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(0, 5000).Select(n => $"{n * 7919}\n"))));

        Assert.Contains("cut short", Assert.Throws<InvalidInputException>(() => Read(packed[..(packed.Length / 2)])).Message);
        Assert.Equal(10_000, Read([.. packed, .. packed]).Count);
    }

    [Fact]
    public void A_gzip_file_that_expands_without_bound_is_refused()
    {
        var member = Bytes.Gzip(Encoding.UTF8.GetBytes(new string('a', 500_000) + "\n"));
        using var text = TextFile.Open(new MemoryStream([.. Enumerable.Repeat(member, 2000).SelectMany(bytes => bytes)]));

        var error = Assert.Throws<InvalidInputException>(() => Enumerable.Range(0, 2000).Count(_ => text.ReadLine() is not null));

        Assert.Contains("expands", error.Message);
    }

    [Fact]
    public void A_workbook_and_an_endless_line_are_named()
    {
        Assert.Contains("Save the sheet as CSV", Assert.Throws<InvalidInputException>(() => Read([0x50, 0x4B, 3, 4, 0])).Message);
        Assert.Contains("Line 1 has over", Assert.Throws<InvalidInputException>(() => Read(new byte[3 << 20])).Message);
    }

    [Fact]
    public void Json_may_have_a_mark_comments_and_trailing_commas_and_a_mistake_names_its_line()
    {
        using var json = TextFile.ReadJson(new MemoryStream(Encoding.Unicode.GetBytes("\uFEFF{ // note\r\n\"a\": 1, }")), "spec");

        Assert.Equal(1, json.RootElement.GetProperty("a").GetInt32());
        Assert.Contains(
            "at line 2", Assert.Throws<InvalidInputException>(() => TextFile.ReadJson(Bytes.Of("{\n'a'"), "spec")).Message);
    }

    private static List<string> Read(byte[] bytes, string? encoding = null)
    {
        using var text = TextFile.Open(new MemoryStream(bytes), encoding);
        var lines = new List<string>();
        while (text.ReadLine() is { } line)
        {
            lines.Add(line);
        }

        return lines;
    }
}
