namespace Lolipop.Core.Numerics;

/// <summary>Lets a host slow a long computation down. It changes no result, and does nothing on other threads.</summary>
internal static class Pace
{
    [ThreadStatic]
    private static Action? _pause;

    public static void SetForThisThread(Action pause) => _pause = pause;

    /// <summary>Marks a place in a long loop where the thread may be paused.</summary>
    public static void MayPause() => _pause?.Invoke();

    /// <summary>The same, on one in 1,024 turns of a loop whose turns are short.</summary>
    public static void MayPause(int turn)
    {
        if (turn % 1024 == 0)
        {
            MayPause();
        }
    }
}
