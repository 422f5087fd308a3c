namespace Lolipop.Testing;

/// <summary>Runs one case of a fuzz test, which fails if it hangs or if a small input makes it allocate a great deal.</summary>
public static class Capped
{
    private const long MostBytes = 32 << 20;

    /// <summary>What the case threw, or null.</summary>
    public static Task<Exception?> ExceptionAsync(Action run) => Task.Run<Exception?>(() =>
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        var error = Record.Exception(run);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, MostBytes);
        return error;
    }).WaitAsync(Eventually.Limit);
}
