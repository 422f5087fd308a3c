using System.Diagnostics;

namespace Lolipop.Testing;

/// <summary>Waits for something that another thread or process will do, with a limit that a loaded machine won't reach.</summary>
public static class Eventually
{
    public static TimeSpan Limit { get; } = TimeSpan.FromMinutes(2);

    public static async Task TrueAsync(Func<Task<bool>> condition, Func<string>? explain = null)
    {
        var waited = Stopwatch.StartNew();
        while (!await condition())
        {
            if (waited.Elapsed > Limit)
            {
                throw new TimeoutException($"A condition was still false after {Limit}. {explain?.Invoke()}");
            }

            await Task.Delay(100);
        }
    }
}
