using System.Security.Cryptography;
using Lolipop.Cli.Shell;
using Lolipop.Storage.Sqlite;

namespace Lolipop.Cli.Operations;

/// <summary>The operator's key.</summary>
internal static class AdminKey
{
    public const string Variable = "LOLIPOP_ADMIN_KEY";

    /// <summary>The one that is set, or else the folder's own, in which case the user is told where it is.</summary>
    public static string For(Terminal terminal, string folder)
    {
        if (terminal.Variable(Variable) is { } key)
        {
            return key;
        }

        var file = Path.Combine(folder, "admin-key");
        key = File.Exists(file) && File.ReadAllText(file).Trim() is { Length: > 0 } saved ? saved : Create(folder, file);
        terminal.WriteLine($"{Variable} is not set, so the admin key is the one in {file}");
        return key;
    }

    private static string Create(string folder, string file)
    {
        var key = RandomNumberGenerator.GetHexString(48, lowercase: true);
        DataFolder.Create(folder);
        File.Delete(file);
        using var writer = new StreamWriter(DataFolder.CreatePrivateFile(file));
        writer.WriteLine(key);
        return key;
    }
}
