using System.Diagnostics;
using System.Runtime.InteropServices;
using Lolipop.Cli.Shell;

namespace Lolipop.Cli.Operations;

/// <summary>A program that the tool runs, whose lines it prints under a name, and that it stops on disposal.</summary>
internal sealed class SupervisedProcess : IAsyncDisposable
{
    private const int Sigterm = 15;

    private static readonly TimeSpan TimeToStop = TimeSpan.FromSeconds(20);

    private readonly string _name;
    private readonly Process _process;
    private readonly TaskCompletionSource _ready = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Starts the program, which is ready once it prints a line that holds <paramref name="readyText"/>.</summary>
    public SupervisedProcess(string name, ProcessStartInfo start, string readyText, Terminal terminal)
    {
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        _name = name;
        _process = new Process { StartInfo = start };
        _process.OutputDataReceived += Relay;
        _process.ErrorDataReceived += Relay;
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
        Exited = _process.WaitForExitAsync();

        void Relay(object sender, DataReceivedEventArgs line)
        {
            if (line.Data is { } text)
            {
                terminal.Note($"{name}: {text}");
                _ = text.Contains(readyText, StringComparison.Ordinal) && _ready.TrySetResult();
            }
        }
    }

    public int Id => _process.Id;

    public Task Exited { get; }

    public async Task WaitUntilReadyAsync(CancellationToken cancellation)
    {
        if (await Task.WhenAny(_ready.Task, Exited).WaitAsync(cancellation) == Exited)
        {
            throw new CommandException($"{_name} stopped before it was ready. Its own lines above say why.");
        }
    }

    /// <summary>Asks the program to stop, since Azurite saves its last seconds only then, and kills it if it doesn't.</summary>
    public async ValueTask DisposeAsync()
    {
        // On Windows, Ctrl+C has already reached every process of the console.
        if (!_process.HasExited && !OperatingSystem.IsWindows())
        {
            _ = SendSignal(_process.Id, Sigterm);
        }

        await Exited.WaitAsync(TimeToStop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.Kill(entireProcessTree: true);
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int SendSignal(int process, int signal);
}
