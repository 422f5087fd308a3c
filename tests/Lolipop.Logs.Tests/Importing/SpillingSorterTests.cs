using Lolipop.Logs.Importing;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tests.Importing;

public sealed class SpillingSorterTests
{
    [Theory]
    [InlineData(5_000)]
    [InlineData(5_000_000)]
    public void Records_come_back_sorted_and_can_be_read_twice(int memory)
    {
        var numbers = Enumerable.Range(0, 2000).ToArray();
        new Random(1).Shuffle(numbers);
        using var sorter = new SpillingSorter(ScratchSpace.Unlimited, memory);
        Array.ForEach(numbers, number => sorter.Add($"{number:D5}", BitConverter.GetBytes(number)));

        Assert.Equal(numbers.Order(), sorter.Read().Select(record => BitConverter.ToInt32(record.Value)));
        Assert.Equal(numbers.Length, sorter.Read().Count());
    }
}
