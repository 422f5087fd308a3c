namespace Lolipop.Silo.Http;

/// <summary>The disk under an embedded server's data folder, to tell when it is why writes fail.</summary>
/// <param name="measure">Gives the free and total bytes, or null when there is no such disk or it can't be asked.</param>
internal sealed class DataDisk(Func<(long Free, long Total)?> measure)
{
    public const string Full = "The server's disk is full or nearly so. Reads and deletes work, and other writes may get 503 "
        + "until a learner or job is deleted or the operator makes room.";

    /// <summary>With less free, the database may lack the room it sets aside for deletions, and refuse to grow.</summary>
    private const long LeastFreeBytes = 16 << 20;

    public static DataDisk None { get; } = new(() => null);

    public bool IsFull => measure() is var (free, total) && free < Math.Min(LeastFreeBytes, total / 4);

    public static DataDisk Under(string folder) => new(() =>
    {
        try
        {
            var drive = new DriveInfo(Path.GetFullPath(folder));
            return (drive.AvailableFreeSpace, drive.TotalSize);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    });
}
