using Lolipop.Core.Input;
using Lolipop.Core.Problems;
using Lolipop.Logs.Tables;

namespace Lolipop.Logs.Drafting;

/// <summary>
/// The states or the actions that a log names. Names that are spelled alike are one, in its commonest spelling.
/// </summary>
internal sealed class NameCounts
{
    private readonly Dictionary<string, Seen> _names = [];
    private bool _overflowed;

    public void Add(string? name, long line)
    {
        if (name is null)
        {
            return;
        }

        if (_names.TryGetValue(name, out var seen) || _names.Count < SpecLimits.ActionsWithRetired)
        {
            _names[name] = new Seen(seen.Count + 1, line);
        }
        else
        {
            _overflowed = true;
        }
    }

    /// <summary>The names in order, with a note of each that has other spellings.</summary>
    /// <param name="column">Where they are, for messages.</param>
    /// <param name="most">How many there may be.</param>
    /// <param name="notes">Receives the notes.</param>
    public List<string> Merge(string column, int most, List<string> notes)
    {
        var groups = Groups().ToList();
        if (_overflowed || groups.Count > most)
        {
            throw TableReader.Invalid($"{Wording.Quote(column)} has over {most} different values. Is it the right column?");
        }

        foreach (var spellings in groups.Where(spellings => spellings.Count > 1).Take(10))
        {
            var others = string.Join(", ", spellings.Skip(1).Take(5).Select(Wording.Quote));
            notes.Add($"Read {others} as {Wording.Quote(spellings[0])}. List each in the spec if they really differ.");
        }

        return [.. groups.Select(spellings => spellings[0])
            .OrderBy(name => name.All(char.IsAsciiDigit) ? name.PadLeft(20, '0') : name, StringComparer.Ordinal)];
    }

    /// <summary>The names, with those that the log has most recently first.</summary>
    public IEnumerable<string> LatestFirst() =>
        Groups().OrderByDescending(spellings => spellings.Max(name => _names[name].LastLine)).Select(spellings => spellings[0]);

    private IEnumerable<List<string>> Groups() => _names.Keys.GroupBy(CellText.Spelling).Select(spellings => spellings
        .OrderByDescending(name => name == name.Trim()).ThenByDescending(name => _names[name].Count)
        .ThenByDescending(name => name, StringComparer.Ordinal).ToList());

    private readonly record struct Seen(long Count, long LastLine);
}
