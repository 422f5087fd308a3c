using System.Text;
using Lolipop.Core.Input;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Tests.Tables;

public sealed class CsvLayoutTests
{
    [Theory]
    [InlineData(',', 1)]
    [InlineData('\t', 1)]
    [InlineData(';', 30)]
    public void A_file_with_one_column_too_many_is_told_the_limit(char separator, int rows)
    {
        using var widest = Open(10_000, separator, rows);

        Assert.Equal(10_000, widest.Columns.Count);
        Assert.Contains("over 10000 columns", Assert.Throws<InvalidInputException>(() => Open(10_001, separator, rows)).Message);
    }

    private static TableReader Open(int columns, char separator, int rows)
    {
        var header = string.Join(separator, Enumerable.Range(0, columns).Select(column => $"c{column}"));
        var row = string.Join(separator, Enumerable.Repeat(1, columns));
        var text = string.Join('\n', Enumerable.Repeat(row, rows).Prepend(header));
        return TableReader.Open(new MemoryStream(Encoding.UTF8.GetBytes(text)), new TableOptions());
    }
}
