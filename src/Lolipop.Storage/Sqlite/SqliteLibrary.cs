using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;

namespace Lolipop.Storage.Sqlite;

/// <summary>SQLite's native library, which says what to install before any call into it can fail obscurely.</summary>
internal static class SqliteLibrary
{
    public static void Require(string file = "e_sqlite3")
    {
        if (!NativeLibrary.TryLoad(file, typeof(SqliteConnection).Assembly, null, out _))
        {
            throw new SetupException(
                $"Data folders and backups use SQLite, whose library won't load on {RuntimeInformation.RuntimeIdentifier}. On "
                + "Linux it needs musl, or glibc 2.34 or later, as in Debian 12, Ubuntu 22.04 and RHEL 9. Install Lolipop on "
                + "such a system, or run it in a container. A tool that was packed on another platform must be packed again.");
        }
    }
}
