using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace Lolipop.Testing.Processes;

/// <summary>A program that a test started. Its output is kept for failure messages, and disposal kills it.</summary>
public sealed class ChildProcess : IAsyncDisposable
{
    private const int MaxLines = 20_000;

    private readonly ConcurrentQueue<string> _lines = [];
    private readonly Process _process;

    private ChildProcess(ProcessStartInfo start)
    {
        _process = new Process { StartInfo = start };
        _process.OutputDataReceived += Keep;
        _process.ErrorDataReceived += Keep;
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    /// <summary>The latest lines of standard output and standard error.</summary>
    public string Output => string.Join('\n', _lines);

    /// <summary>
    /// Starts a program. It inherits no LOLIPOP_ variable, so that a developer's own settings can't reach a test, nor
    /// the test host's thresholds for compiling, which would slow its start.
    /// </summary>
    public static ChildProcess Start(
        string program,
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string>? environment = null,
        string? folder = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };
        foreach (var name in start.Environment.Keys.Where(IsKeptBack).ToList())
        {
            start.Environment.Remove(name);
        }

        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }

        return new ChildProcess(start);
    }

    /// <summary>Starts the <c>lolipop</c> tool. The calling project must refer to Lolipop.Cli.</summary>
    public static ChildProcess StartLolipop(
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string>? environment = null,
        string[]? launcher = null,
        string? tool = null)
    {
        tool ??= Path.Combine(AppContext.BaseDirectory, "lolipop.dll");
        string[] command = [.. launcher ?? [], "dotnet", tool, .. arguments];
        return Start(command[0], command[1..], environment);
    }

    /// <summary>Waits for the program to end, and returns its exit code.</summary>
    public async Task<int> WaitAsync(TimeSpan? limit = null)
    {
        try
        {
            await _process.WaitForExitAsync().WaitAsync(limit ?? Eventually.Limit);
            return _process.ExitCode;
        }
        catch (TimeoutException)
        {
            throw new TimeoutException($"{_process.StartInfo.FileName} didn't end. It wrote:\n{Output}");
        }
    }

    /// <summary>Waits for the program to end, fails unless it succeeded, and returns its output.</summary>
    public async Task<string> SucceedAsync(TimeSpan? limit = null)
    {
        var code = await WaitAsync(limit);
        return code == 0
            ? Output
            : throw new InvalidOperationException($"{_process.StartInfo.FileName} exited with {code}:\n{Output}");
    }

    /// <summary>Waits for a condition, and fails at once with the program's output if it ends first.</summary>
    public Task UntilAsync(Func<Task<bool>> condition) => Eventually.TrueAsync(
        async () => await condition() || (HasExited ? throw new InvalidOperationException($"It exited early:\n{Output}") : false),
        () => Output);

    /// <summary>Sends a signal by name, such as TERM, STOP or CONT.</summary>
    public async Task SignalAsync(string signal)
    {
        await using var kill = Start("sh", ["-c", "kill -s \"$0\" \"$1\"", signal, Id.ToString(CultureInfo.InvariantCulture)]);
        await kill.SucceedAsync();
    }

    /// <summary>Sends SIGKILL to the program and to those it started, and waits.</summary>
    public async Task KillAsync()
    {
        _process.Kill(entireProcessTree: true);
        await WaitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _process.Dispose();
    }

    private static bool IsKeptBack(string variable) =>
        variable.StartsWith("LOLIPOP_", StringComparison.Ordinal) || variable.StartsWith("DOTNET_TC_", StringComparison.Ordinal);

    private void Keep(object sender, DataReceivedEventArgs line)
    {
        if (line.Data is not null)
        {
            _lines.Enqueue(line.Data);
            if (_lines.Count > MaxLines)
            {
                _lines.TryDequeue(out _);
            }
        }
    }
}
