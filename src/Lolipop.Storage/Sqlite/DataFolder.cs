namespace Lolipop.Storage.Sqlite;

/// <summary>The folder in which an embedded server keeps everything.</summary>
internal static class DataFolder
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    public static string DatabaseIn(string folder) => Path.Combine(folder, "lolipop.db");

    public static string RequireDatabaseIn(string folder) => File.Exists(DatabaseIn(folder))
        ? DatabaseIn(folder)
        : throw new SetupException($"'{folder}' is not a Lolipop data folder. Name the server's folder with --data.");

    /// <summary>Creates the folder, for its owner only, if it is absent.</summary>
    public static void Create(string folder)
    {
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(folder)
                : Directory.CreateDirectory(folder, OwnerOnly | UnixFileMode.UserExecute);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new SetupException($"The data folder can't be made: {error.Message} Name another with --data.", error);
        }
    }

    /// <summary>Creates a new file that only its owner can read.</summary>
    public static FileStream CreatePrivateFile(string file)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        return File.Open(file, options);
    }

    /// <summary>Creates the folder and locks it. The system frees the lock however the process ends.</summary>
    public static IDisposable Lock(string folder)
    {
        Create(folder);
        try
        {
            return File.Open(Path.Combine(folder, "lolipop.lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException error) when (IsHeldByAnother(error))
        {
            throw new SetupException(
                $"The data folder '{folder}' is in use by another Lolipop server. Stop it, or name another with --data.", error);
        }
    }

    /// <summary>EWOULDBLOCK on Linux and on macOS, and a sharing violation on Windows.</summary>
    private static bool IsHeldByAnother(IOException error) => error.HResult is 11 or 35 or unchecked((int)0x80070020);
}
