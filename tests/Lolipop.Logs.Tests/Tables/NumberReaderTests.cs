using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Tests.Tables;

public sealed class NumberReaderTests
{
    [Theory]
    [InlineData("$6,250.00", 6250)]
    [InlineData("$6,250", 6250)]
    [InlineData("-$5.50", -5.5)]
    [InlineData("($1,200.00)", -1200)]
    [InlineData("USD 12.5", 12.5)]
    [InlineData("R$ 1.234,56", 1234.56)]
    [InlineData("3 000,00", 3000)]
    [InlineData("1\u202F234\u202F567,5\u00A0€", 1234567.5)]
    [InlineData("CHF 1'234.50", 1234.5)]
    [InlineData("₹1,23,456.00", 123456)]
    [InlineData("7%", 0.07)]
    [InlineData("−12,5 %", -0.125)]
    public void A_number_is_read_as_a_spreadsheet_shows_it(string cell, double expected)
    {
        Assert.True(NumberReader.For(null, [cell]).TryRead(cell, out var number));
        Assert.Equal(expected, number);
    }

    [Theory]
    [InlineData("1.234 €", true)]
    [InlineData("1,234%", true)]
    [InlineData("12 34", false)]
    [InlineData("$5%", false)]
    [InlineData("--5", false)]
    [InlineData("5 kg", false)]
    public void What_is_no_number_or_could_be_two_is_not_guessed_at(string cell, bool isAmbiguous)
    {
        var reader = NumberReader.For(null, [cell]);

        Assert.False(reader.TryRead(cell, out _));
        Assert.Equal(isAmbiguous, reader.IsAmbiguous(cell));
    }
}
