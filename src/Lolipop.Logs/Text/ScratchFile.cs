namespace Lolipop.Logs.Text;

/// <summary>Temporary files for a tenant's data, which only their owner can read and which don't outlive the process.</summary>
internal static class ScratchFile
{
    public static FileStream Create()
    {
        var path = Path.GetTempFileName();
        var options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16, options);

        // On Unix, DeleteOnClose would leave the file behind after a crash. An unlinked file stays usable while it is open.
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return file;
    }

    /// <summary>Copies the whole of a stream that can seek.</summary>
    public static FileStream CopyOf(Stream source)
    {
        var file = Create();
        source.Position = 0;
        source.CopyTo(file);
        file.Flush();
        return file;
    }

    /// <summary>Copies the rest of a stream, and returns the copy, ready to be read.</summary>
    public static async Task<FileStream> CopyOfAsync(Stream source, CancellationToken cancellation)
    {
        var file = Create();
        try
        {
            await source.CopyToAsync(file, cancellation);
            file.Position = 0;
            return file;
        }
        catch
        {
            await file.DisposeAsync();
            throw;
        }
    }
}
