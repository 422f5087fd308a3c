namespace Lolipop.Logs.Text;

/// <summary>
/// A temporary file for a tenant's data, which only its owner can read and which doesn't outlive the process. It is filled with
/// <see cref="Append"/>, and then read as a stream.
/// </summary>
internal sealed class ScratchFile : FileStream
{
    private const int BufferBytes = 1 << 16;

    private static readonly FileOptions Removal = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;

    private readonly ScratchSpace _space;
    private long _written;

    private ScratchFile(string path, ScratchSpace space)
        : base(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, BufferBytes, Removal)
    {
        _space = space;

        // On Unix, DeleteOnClose would leave the file behind after a crash. An unlinked file stays usable while it is open.
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }
    }

    public static ScratchFile Create(ScratchSpace space)
    {
        try
        {
            return new ScratchFile(Path.GetTempFileName(), space);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(error);
        }
    }

    /// <summary>Copies the whole of a stream that can seek.</summary>
    public static ScratchFile CopyOf(Stream source)
    {
        var file = Create(ScratchSpace.Unlimited);
        var buffer = new byte[BufferBytes];
        source.Position = 0;
        while (source.Read(buffer) is > 0 and var count)
        {
            file.Append(buffer.AsSpan(0, count));
        }

        return file;
    }

    /// <summary>Copies the rest of a stream.</summary>
    public static async Task<ScratchFile> CopyOfAsync(Stream source, ScratchSpace space, CancellationToken cancellation)
    {
        var file = Create(space);
        try
        {
            var buffer = new byte[BufferBytes];
            while (await source.ReadAsync(buffer, cancellation) is > 0 and var count)
            {
                file.Append(buffer.AsSpan(0, count));
            }

            return file;
        }
        catch
        {
            await file.DisposeAsync();
            throw;
        }
    }

    /// <summary>Writes at the end, and leaves the position for reading where it is.</summary>
    /// <exception cref="ScratchFullException">There is no room.</exception>
    public void Append(ReadOnlySpan<byte> bytes)
    {
        _space.Reserve(bytes.Length);
        var offset = _written;
        _written += bytes.Length;
        try
        {
            RandomAccess.Write(SafeFileHandle, bytes, offset);
        }
        catch (IOException error)
        {
            throw Unwritable(error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);

        // A constructor that threw has set nothing.
        _space?.Release(Interlocked.Exchange(ref _written, 0));
    }

    private static ScratchFullException Unwritable(Exception cause) => new(
        "The temporary folder is full or can't be written. Make room there, or name another in TMPDIR (TMP on Windows).", cause);
}
