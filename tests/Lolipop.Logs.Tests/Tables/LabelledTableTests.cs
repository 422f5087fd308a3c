using System.Globalization;
using Lolipop.Core.Input;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Tests.Tables;

public sealed class LabelledTableTests
{
    [Theory]
    [InlineData("size,town,label\n1.5,São Paulo,a\n-20,Rome,b\n")]
    [InlineData("size;town;label\r\n1,5;São Paulo;a\r\n-20;Rome;b")]
    [InlineData("size\ttown\tlabel\r1.5\tSão Paulo\ta\r-2e1\tRome\tb\r")]
    [InlineData("sep=|\nsize|town|label\n1.5|São Paulo|a\n-20|Rome|b\n")]
    [InlineData(" Size , TOWN ,Label \n 1.5, Sa\u0303o\u00A0Paulo ,a\n\n   \n,,\n\u221220,Rome,b\n,,\n")]
    [InlineData("\"size\", \"town\", \"label\"\n\"1.5\", \"São Paulo\", \"a\"\n\"-20\", \"Rome\", \"b\"\n")]
    [InlineData("Report, March\nBy:,Ann\n\nsize,town,label\n1.5,São Paulo,a\n-20,Rome,b\n")]
    [InlineData("Report,,\nin,in,out\nsize,town,label\n1.5,São Paulo,a\n-20,Rome,b\n")]
    [InlineData(",size,town,label,\n0,1.5,São Paulo,a,\n1,-２０,Rome,b,\n")]
    [InlineData("size,town,label\n1.5,São Paulo,a\n\uFEFFsize,town,label\n-20,Rome,b\n")]
    [InlineData("{\"size\":1.5,\"town\":\"São Paulo\",\"label\":\"a\"}\n\n{\"label\":\"b\",\"town\":\"Rome\",\"size\":\"-20\"}")]
    public void A_table_reads_the_same_however_it_was_saved(string text)
    {
        var table = Read(text);

        Assert.Equal(["a", "b"], table.Labels);
        Assert.Equal([true, false], table.Features.Select(feature => feature.IsNumeric));
        Assert.Equal(["1.5", "-20"], table.Features[0].Cells);
        Assert.Equal(["São Paulo", "Rome"], table.Features[1].Cells);
    }

    [Fact]
    public void Quotes_hold_separators_and_line_breaks_and_an_inch_mark_is_text()
    {
        var table = Read("item,label\n\"a, \"\"b\"\"\r\nc\",x\n5\" nail,y\nbolt,z");

        Assert.Equal(["a, \"b\"\r\nc", "5\" nail", "bolt"], table.Features[0].Cells);
    }

    [Theory]
    [InlineData("1,234", "2,5", null, "1.234")]
    [InlineData("1,234", "2.5", null, "1234")]
    [InlineData("1.234,5", "2,5", null, "1234.5")]
    [InlineData("1.234", "2", null, "1.234")]
    [InlineData("1.234", "2", "comma", "1234")]
    [InlineData("1,234", "2", "point", "1234")]
    [InlineData("1,234", "1,234,567", null, "1234")]
    [InlineData("€1.234", "€1.234.567", null, "1234")]
    [InlineData("NA", "2", null, null)]
    public void The_decimal_mark_comes_from_the_other_cells_or_the_option(
        string cell, string other, string? mark, string? expected) =>
        Assert.Equal(expected, Read($"x;label\n{cell};a\n{other};b", new() { Decimal = mark }).Features[0].Cells[0]);

    [Theory]
    [InlineData("", "empty")]
    [InlineData("x,label\n", "no rows")]
    [InlineData("x,y\n1,2", "no column 'label'. The columns are 'x', 'y'")]
    [InlineData("x;label\n1,234;a\n2;b", "Line 2: 'x' holds numbers but is '1,234', which may have thousands or decimals")]
    [InlineData("x,label\nkg,a\n1,a\n2,a\n3,a\n4,a", "Line 2: 'x' holds numbers but is 'kg'")]
    [InlineData("x,y,label\n1,2,a\n1,2,a\n1,2", "Line 4: its width is 2")]
    [InlineData("x,label\n1,a\n1,a\n1,5,a", "Line 4: its width is 3")]
    [InlineData("x,label\n1,a\n\"2,a\n3,a", "Line 3: the quotes in cell 1 don't pair up")]
    [InlineData("x,label\n1,a\n2,", "Line 3: 'label' is empty")]
    [InlineData("x,x,label\n1,2,a", "Columns 1 and 2 are both named 'x'")]
    [InlineData("x,label\n1,up\n1,up\n1,up\n1,up\n1,up\n1,UP", "Line 7: 'label' is 'UP' here and 'up' elsewhere")]
    [InlineData("// note\n{\"label\":1}", "Line 1 isn't a JSON object")]
    [InlineData("[{\"x\":1}]", "one JSON array")]
    [InlineData("{\"label\":1}\n{\"label\":", "Line 2: it isn't one whole JSON object")]
    public void What_is_wrong_or_ambiguous_is_named(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<InvalidInputException>(() => Read(text)).Message);

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    public void The_locale_changes_nothing(string culture)
    {
        CultureInfo.CurrentCulture = new CultureInfo(culture);

        var table = LabelledTable.Read(Bytes.Of("x,ID\n1.5,a"), "id", new());

        Assert.Equal("1.5", table.Features.Single().Cells.Single());
    }

    private static LabelledTable Read(string text, TableOptions? options = null) =>
        LabelledTable.Read(Bytes.Of(text), "label", options ?? new());
}
