namespace Lolipop.Testing;

/// <summary>Finds files of the checkout that the tests were built from.</summary>
public static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>The folder of public data sets, which is not part of the project and may be absent.</summary>
    public static string PublicData { get; } =
        Environment.GetEnvironmentVariable("LOLIPOP_PUBLIC_DATA") ?? Path.GetFullPath(Path.Combine(Root, "..", "shared", "data"));

    public static string PathTo(params string[] parts) => Path.Combine([Root, .. parts]);

    public static string World(string name) => PathTo("worlds", name + ".json");

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (folder is not null && !File.Exists(Path.Combine(folder.FullName, "Lolipop.sln")))
        {
            folder = folder.Parent;
        }

        return folder?.FullName ?? throw new InvalidOperationException("The tests must run inside a checkout of Lolipop.");
    }
}
