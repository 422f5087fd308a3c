using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using Lolipop.Testing;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Lolipop.Cli.Tests.Architecture;

/// <summary>The tool is built from every project, so their layers are checked here.</summary>
public sealed class LayerTests
{
    public static TheoryData<string> Projects =>
        [.. Directory.GetDirectories(Repository.PathTo("src")).Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Projects))]
    public void No_folders_depend_on_each_other_in_a_circle(string project)
    {
        var folders = FoldersOfTypes(Repository.PathTo("src", project));
        var assembly = System.Reflection.Assembly.Load(project == "Lolipop.Cli" ? "lolipop" : project);
        var uses = (
            from type in new ArchLoader().LoadAssembly(assembly).Build().Types
            from dependency in type.Dependencies
            let use = new Use(FolderOf(type), FolderOf(dependency.Target), $"{type.Name} uses {dependency.Target.Name}")
            where use is { From: not null, To: not null } && use.From != use.To
            select use).DistinctBy(use => (use.From, use.To)).ToList();
        Assert.NotEmpty(uses);

        // What can't be peeled off from the top or the bottom lies on a circle, or between two.
        while (uses.RemoveAll(IsOutermost([.. uses])) > 0)
        {
        }

        Assert.True(uses is [], string.Join('\n', uses.Select(use => $"{use.From} -> {use.To}: {use.Example}")));

        string? FolderOf(IType type) => folders.GetValueOrDefault(type.FullName.Split('+', '`', '[')[0]);
    }

    private static Predicate<Use> IsOutermost(List<Use> uses) =>
        use => !uses.Exists(other => other.To == use.From) || !uses.Exists(other => other.From == use.To);

    /// <summary>Namespaces don't tell, since the SDK has one for nearly all of its folders.</summary>
    private static Dictionary<string, string> FoldersOfTypes(string project) => (
        from path in Directory.EnumerateFiles(project, "*.cs", SearchOption.AllDirectories)
        let folder = Path.GetRelativePath(project, Path.GetDirectoryName(path)!)
        where folder.Split(Path.DirectorySeparatorChar)[0] is not ("obj" or "bin")
        from space in CSharpSyntaxTree.ParseText(File.ReadAllText(path)).GetCompilationUnitRoot().Members
            .OfType<BaseNamespaceDeclarationSyntax>()
        from type in space.Members.OfType<BaseTypeDeclarationSyntax>()
        select KeyValuePair.Create($"{space.Name}.{type.Identifier}", folder)).DistinctBy(type => type.Key).ToDictionary();

    private sealed record Use(string? From, string? To, string Example);
}
