namespace Lolipop.Grains.Persistence;

/// <summary>The two ways that a stored record can be unreadable.</summary>
internal static class StoredFormat
{
    public static void Check(string what, int format, int known)
    {
        if (format != known)
        {
            throw new InvalidDataException(
                $"The stored {what} has format {format}, and this version reads format {known}. Run the version that wrote it.");
        }
    }

    public static InvalidDataException Damaged(string what, Exception? cause = null) =>
        new($"The stored {what} is damaged. Restore it from a backup.", cause);
}
