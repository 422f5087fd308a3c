namespace Lolipop.Logs.Text;

/// <summary>A budget that scratch files share. They are unlinked, so a limit that scans their folder doesn't see them.</summary>
internal sealed class ScratchSpace(long limit)
{
    private long _used;

    public static ScratchSpace Unlimited { get; } = new(long.MaxValue);

    public long Limit => limit;

    public void Reserve(long bytes)
    {
        if (Interlocked.Add(ref _used, bytes) > limit)
        {
            Release(bytes);
            throw new ScratchFullException(
                $"The server's scratch space of {limit >> 20} MiB is full. Try again when other imports, exports and evaluations "
                + "have ended, ask for less at once, or have the operator raise --scratch-limit.");
        }
    }

    public void Release(long bytes) => Interlocked.Add(ref _used, -bytes);
}

/// <summary>There is no room for a scratch file. The message says what to do.</summary>
internal sealed class ScratchFullException(string message, Exception? cause = null) : Exception(message, cause);
