namespace Lolipop.Storage.Sqlite;

/// <summary>The folder in which an embedded server keeps everything.</summary>
internal static class DataFolder
{
    public static string DatabaseIn(string folder) => Path.Combine(folder, "lolipop.db");

    /// <summary>Creates the folder, for its owner only, and locks it. The system frees the lock however the process ends.</summary>
    public static IDisposable Lock(string folder)
    {
        var file = Path.Combine(folder, "lolipop.lock");
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(folder)
                : Directory.CreateDirectory(folder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            return new FileStream(file, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (IsHeldByAnother(error))
        {
            throw new StorageSetupException(
                $"The data folder '{folder}' is in use by another Lolipop server. Stop it, or name another folder with --data.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new StorageSetupException($"The data folder '{folder}' can't be used: {error.Message} Name another with --data.", error);
        }
    }

    /// <summary>EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.</summary>
    private static bool IsHeldByAnother(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);
}
