using System.Buffers;
using Lolipop.Core.Problems;
using Lolipop.Grains.Refusals;

namespace Lolipop.Grains.Ids;

/// <summary>
/// What may name a tenant, learner or job, which all end up in paths and labels, and what may identify an episode.
/// </summary>
internal static class NameRules
{
    private const int MaxNameLength = 64;

    private static readonly SearchValues<char> NameCharacters =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.");

    public static bool IsName(ReadOnlySpan<char> name) =>
        name is { Length: > 0 and <= MaxNameLength } && name[0] != '.' && name[^1] != '.'
            && !name.ContainsAnyExcept(NameCharacters);

    public static string CheckName(string field, string? name) => name is not null && IsName(name)
        ? name
        : throw Refuse.Invalid(
            "invalid_name",
            $"{field} is {Refuse.Quote(name)}. Use 1 to {MaxNameLength} ASCII letters, digits, '-', '_' and '.', "
            + "with no '.' first or last.");

    public static Refusal? FaultInId(string? id) => EpisodeId.IsValid(id)
        ? null
        : new(
            400,
            "invalid_id",
            $"id is {Refuse.Quote(id)}. Use 1 to {EpisodeId.MaxLength} characters with no '/', '\\' or control character, "
            + "and not '.' or '..'.");

    public static string CheckId(string? id) => FaultInId(id) is { } fault ? throw new RefusedException(fault) : id!;
}
