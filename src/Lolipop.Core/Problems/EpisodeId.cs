using System.Buffers;
using Lolipop.Core.Input;

namespace Lolipop.Core.Problems;

/// <summary>An episode's id is any text that survives as one segment of a URL.</summary>
internal static class EpisodeId
{
    public const int MaxLength = 200;

    private static readonly SearchValues<char> Unfit =
        SearchValues.Create([.. Enumerable.Range(0, 256).Select(code => (char)code).Where(char.IsControl), '/', '\\']);

    public static bool IsValid(ReadOnlySpan<char> id) =>
        id is not ("" or "." or "..") && !Characters.Exceed(id, MaxLength) && !id.ContainsAny(Unfit);

    /// <summary>Percent-encodes what an id can't hold.</summary>
    public static string Escape(string text) => IsValid(text)
        ? text
        : string.Concat(text.Select(c => Unfit.Contains(c) || text is "." or ".." ? $"%{(int)c:X2}" : $"{c}"));
}
