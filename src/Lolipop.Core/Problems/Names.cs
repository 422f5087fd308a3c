using System.Collections;
using System.Collections.Frozen;
using Lolipop.Core.Input;

namespace Lolipop.Core.Problems;

/// <summary>The declared states, actions or features: names in a fixed order, each known inside Core by its index.</summary>
internal sealed class Names(string noun, IReadOnlyList<string> names) : IReadOnlyList<string>
{
    private readonly FrozenDictionary<string, int> _indices =
        names.Index().ToFrozenDictionary(entry => entry.Item, entry => entry.Index, StringComparer.Ordinal);

    public int Count => names.Count;

    public string this[int index] => names[index];

    /// <summary>Refuses a name that can't be declared.</summary>
    public static string Check(string name, JsonField field) =>
        IsValid(name)
            ? name
            : throw field.Refuse(
                $"has the name {Wording.Quote(name)}. A name has 1 to {SpecLimits.NameLength} characters, isn't blank, "
                + "and has no control characters");

    public static bool IsValid(string name) =>
        !Characters.Exceed(name, SpecLimits.NameLength) && !string.IsNullOrWhiteSpace(name) && !name.Any(char.IsControl);

    public bool TryFind(string name, out int index) => _indices.TryGetValue(name, out index);

    /// <summary>The index of a name that a user gave in <paramref name="field"/>.</summary>
    public int Find(string name, string field) => TryFind(name, out var index)
        ? index
        : throw new InvalidInputException(
            $"{field} has {Wording.Quote(name)}, which is not a declared {noun}. {Wording.Suggest(name, names)}");

    public int Find(JsonField field) => Find(field.Text(), field.Path);

    public IEnumerator<string> GetEnumerator() => names.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
