using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Lolipop.Cli.Shell;

/// <summary>
/// A command's view of its process. Results go to standard output, and notes and progress to standard error,
/// so that results can be piped. Tests supply their own writers and variables.
/// </summary>
internal sealed class Terminal(TextWriter output, TextWriter error, Func<string, string?> variables)
{
    // Wide enough that tables never wrap in a file or a pipe.
    private const int RedirectedWidth = 240;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private static readonly JsonSerializerOptions JsonOptions = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public TextWriter Out { get; } = output;

    public TextWriter Error { get; } = error;

    /// <summary>Standard output, for tables and colour.</summary>
    public IAnsiConsole Screen { get; private init; } = Plain(output);

    /// <summary>Standard error, for progress.</summary>
    public IAnsiConsole Margin { get; private init; } = Plain(error);

    public static Terminal OfProcess()
    {
        Console.OutputEncoding = Utf8;
        return new(Console.Out, Console.Error, Environment.GetEnvironmentVariable)
        {
            Screen = Console.IsOutputRedirected ? Plain(Console.Out) : Detected(Console.Out),
            Margin = Console.IsErrorRedirected ? Plain(Console.Error) : Detected(Console.Error),
        };
    }

    /// <summary>Replaces control characters, with which a name or a message could drive the terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c is not ('\n' or '\t') ? '\uFFFD' : c));

    /// <summary>Reads an environment variable. An empty one counts as unset.</summary>
    public string? Variable(string name) => variables(name) is { Length: > 0 } value ? value : null;

    /// <summary>Prints a line of the result, never read as markup.</summary>
    public void WriteLine(string text = "") => Out.WriteLine(Printable(text));

    public void Write(IRenderable renderable) => Screen.Write(renderable);

    public void WriteJson<T>(T value) => Out.WriteLine(JsonSerializer.Serialize(value, JsonOptions));

    /// <summary>Prints a UTF-8 document as it is.</summary>
    public async Task CopyAsync(Stream document, CancellationToken token)
    {
        using var reader = new StreamReader(document, Utf8, detectEncodingFromByteOrderMarks: false);
        var buffer = new char[16 * 1024];
        while (await reader.ReadAsync(buffer, token) is > 0 and var count)
        {
            await Out.WriteAsync(buffer.AsMemory(0, count), token);
        }
    }

    /// <summary>Prints a line that is not part of the result.</summary>
    public void Note(string text) => Error.WriteLine(Printable(text));

    private static IAnsiConsole Detected(TextWriter writer) =>
        AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(writer) });

    private static IAnsiConsole Plain(TextWriter writer)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Interactive = InteractionSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        console.Profile.Width = RedirectedWidth;
        console.Profile.Capabilities.Unicode = true;
        return console;
    }
}
