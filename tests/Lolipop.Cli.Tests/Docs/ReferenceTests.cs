using System.CommandLine;
using Lolipop.Cli.Shell;
using Lolipop.Testing;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Lolipop.Cli.Tests.Docs;

public sealed class ReferenceTests
{
    /// <summary>What a snippet may take for granted.</summary>
    private const string Surroundings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Threading;
        global using System.Threading.Tasks;
        global using Lolipop.Client;
        global using static Surroundings;

        static class Surroundings
        {
            public static string url = "", key = "";
            public static (string Id, decimal Amount) invoice = ("", 0);
            public static Microsoft.Extensions.DependencyInjection.IServiceCollection services = null!;
            public static Task Perform(string action) => Task.CompletedTask;
        }
        """;

    [Fact]
    public void The_snippets_of_each_page_compile_as_one_program()
    {
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path))
            .ToList();
        var options = new CSharpCompilationOptions(
            OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable);
        var programs = Directory.GetFiles(Repository.PathTo("docs"), "*.md")
            .Concat(Directory.GetFiles(Repository.Root, "*.md"))
            .Append("src/Lolipop.Client/README.md")
            .Select(page => CSharpSyntaxTree.ParseText(Page.Code(page, "csharp"), path: page))
            .Where(program => program.Length > 0)
            .ToList();

        var surroundings = CSharpSyntaxTree.ParseText(Surroundings);
        var complaints = programs
            .Select(program => CSharpCompilation.Create("Page", [program, surroundings], libraries, options))
            .SelectMany(compilation => compilation.GetDiagnostics())
            .Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning);

        Assert.NotEmpty(programs);
        Assert.Empty(complaints);
    }

    [Fact]
    public void The_tools_reference_names_every_command()
    {
        var reference = File.ReadAllText(Repository.PathTo("docs", "cli.md"));

        var commands = Tool.Create(new Terminal(TextWriter.Null, TextWriter.Null, _ => null)).Subcommands.SelectMany(Leaves);

        Assert.All(commands, command => Assert.Contains($"`{command}", reference));

        static IEnumerable<string> Leaves(Command command) =>
            command.Subcommands.SelectMany(Leaves).Select(leaf => $"{command.Name} {leaf}").DefaultIfEmpty(command.Name);
    }
}
