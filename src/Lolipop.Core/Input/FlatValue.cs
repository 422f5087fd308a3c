using System.Text.Encodings.Web;
using System.Text.Json;

namespace Lolipop.Core.Input;

/// <summary>What a <see cref="FlatJson"/> has under one name.</summary>
internal sealed class FlatValue
{
    private readonly List<string> _items = new(capacity: 1);

    /// <summary>The values in order. An empty one was null.</summary>
    public IReadOnlyList<string> Items => _items;

    /// <summary>Whether the values were written as a list.</summary>
    public bool IsList { get; set; }

    /// <summary>The value as one text: itself when there is one, and otherwise a JSON list of texts.</summary>
    public string Text => !IsList && _items.TrueForAll(item => item == _items[0]) ? _items[0] : ListText(_items);

    public static string ListText(IEnumerable<string> items) => $"[{string.Join(',', items.Select(Quoted))}]";

    public void Add(string item) => _items.Add(item);

    private static string Quoted(string item) =>
        $"\"{JsonEncodedText.Encode(item, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
}
