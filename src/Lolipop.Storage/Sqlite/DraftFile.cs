using System.Text.RegularExpressions;

namespace Lolipop.Storage.Sqlite;

/// <summary>The name that a backup or a restored database has until it is whole. A killed process leaves it behind.</summary>
internal static partial class DraftFile
{
    public static string For(string file) => Path.GetFullPath($"{file}.{Guid.NewGuid():N}.partial");

    public static bool Is(string file) => Suffix().IsMatch(file);

    /// <summary>The drafts in the folder of a file, whichever names they were to have.</summary>
    public static string[] Beside(string file)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(file));
        return Directory.Exists(folder) ? [.. Directory.GetFiles(folder, "*.partial", new EnumerationOptions()).Where(Is)] : [];
    }

    /// <summary>The drafts of one file.</summary>
    public static string[] Of(string file) =>
        Array.FindAll(Beside(file), draft => Suffix().Replace(draft, "") == Path.GetFullPath(file));

    /// <summary>Deletes a draft, and the files that SQLite keeps beside it.</summary>
    public static void Delete(string draft) =>
        Array.ForEach([$"{draft}-journal", $"{draft}-wal", $"{draft}-shm", draft], File.Delete);

    [GeneratedRegex(@"\.[0-9a-f]{32}\.partial$")]
    private static partial Regex Suffix();
}
