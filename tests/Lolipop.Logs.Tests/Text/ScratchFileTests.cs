using Lolipop.Logs.Importing;
using Lolipop.Logs.Text;

namespace Lolipop.Logs.Tests.Text;

public sealed class ScratchFileTests
{
    [Fact]
    public async Task Copies_and_sorts_share_one_budget_and_give_it_back()
    {
        var space = new ScratchSpace(100_000);
        var bytes = new byte[70_000];
        new Random(1).NextBytes(bytes);

        await using (var copy = await ScratchFile.CopyOfAsync(new MemoryStream(bytes), space, default))
        {
            using var sorter = new SpillingSorter(space, memoryBytes: 1);
            Assert.Throws<ScratchFullException>(() => sorter.Add("key", bytes));
            await Assert.ThrowsAsync<ScratchFullException>(() => ScratchFile.CopyOfAsync(copy, space, default));
            copy.Position = 0;
            Assert.Equal(bytes, new BinaryReader(copy).ReadBytes(100_000));
        }

        await using var whole = await ScratchFile.CopyOfAsync(new MemoryStream(new byte[100_000]), space, default);
        Assert.Equal(100_000, whole.Length);
    }
}
