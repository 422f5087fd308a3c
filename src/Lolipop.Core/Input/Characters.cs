namespace Lolipop.Core.Input;

/// <summary>Limits on text are in Unicode code points, so an emoji counts once, although .NET stores it as two units.</summary>
internal static class Characters
{
    public static int Count(ReadOnlySpan<char> text)
    {
        var count = 0;
        foreach (var _ in text.EnumerateRunes())
        {
            count++;
        }

        return count;
    }

    public static bool Exceed(ReadOnlySpan<char> text, int limit) => text.Length > limit && Count(text) > limit;
}
