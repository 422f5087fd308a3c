namespace Lolipop.Storage.Sqlite;

/// <summary>A file that only takes up room. Deleting needs some for its log, so on a full disk this gives way.</summary>
internal sealed class DiskReserve(string folder)
{
    private const long MostBytes = 16 << 20;

    private readonly string _file = Path.Combine(folder, "lolipop.reserve");
    private bool _isHeld;

    /// <summary>Takes up the room, unless the disk hasn't that much.</summary>
    public bool TryHold()
    {
        if (_isHeld)
        {
            return true;
        }

        try
        {
            var size = Math.Min(MostBytes, new DriveInfo(Path.GetFullPath(folder)).TotalSize / 4);
            using var file = File.OpenHandle(_file, FileMode.Create, FileAccess.Write, preallocationSize: size);
            RandomAccess.SetLength(file, size);
            _isHeld = true;
        }
        catch (IOException)
        {
            Release();
        }

        return _isHeld;
    }

    public void Release()
    {
        _isHeld = false;
        try
        {
            File.Delete(_file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The write that needed the room reports the failure.
        }
    }
}
