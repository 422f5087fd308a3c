using Spectre.Console;

namespace Lolipop.Cli.Shell;

/// <summary>Shows progress on standard error: a bar on a terminal, and a line at each quarter anywhere else.</summary>
internal static class ProgressBar
{
    /// <summary>Runs <paramref name="work"/>, which may call its argument from any thread with the units just done.</summary>
    public static Task<T> ShowProgressAsync<T>(this Terminal terminal, string title, long total, Func<Action<long>, Task<T>> work)
    {
        if (!terminal.Margin.Profile.Capabilities.Interactive)
        {
            return work(new Milestones(terminal, title, total).Advance);
        }

        return terminal.Margin.Progress()
            .AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
            .StartAsync(progress =>
            {
                var bar = progress.AddTask(Markup.Escape(Terminal.Printable(title)), maxValue: Math.Max(total, 1));
                return work(units => bar.Increment(units));
            });
    }

    private sealed class Milestones(Terminal terminal, string title, long total)
    {
        private const int Count = 4;

        private readonly Lock _lock = new();
        private long _done;
        private long _shown;

        public void Advance(long units)
        {
            lock (_lock)
            {
                _done += units;
                var reached = Math.Min(Count, _done * Count / Math.Max(total, 1));
                if (reached > _shown)
                {
                    _shown = reached;
                    terminal.Note($"{title}: {reached * 100 / Count}%");
                }
            }
        }
    }
}
