using System.IO.Hashing;
using System.Runtime.InteropServices;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Oracles.Features;

/// <summary>A model knows a category's value, or a tag, by its hash, and so stores none of a context's text.</summary>
internal static class Level
{
    /// <summary>The hash is part of the stored format.</summary>
    public static ulong Of(ReadOnlySpan<char> text) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text));

    /// <summary>What parts the values in a slot of this kind, if anything does.</summary>
    public static char? SeparatorOf(FeatureKind kind) => kind == FeatureKind.Tags ? Tags.Separator : null;

    /// <summary>The levels in a slot: none, a category's one, or one for each tag.</summary>
    public static Enumerator Each(string? slot, char? separator) => new(slot, separator);

    /// <summary>Reads a level. Format 1 stored the text itself.</summary>
    public static ulong Read(BinaryReader reader, int format) => format == 1 ? Of(reader.ReadString()) : reader.ReadUInt64();

    internal ref struct Enumerator(ReadOnlySpan<char> text, char? separator)
    {
        private ReadOnlySpan<char> _rest = text;

        public ulong Current { get; private set; }

        public readonly Enumerator GetEnumerator() => this;

        public bool MoveNext()
        {
            if (_rest.IsEmpty)
            {
                return false;
            }

            var end = separator is { } mark ? _rest.IndexOf(mark) : -1;
            Current = Of(end < 0 ? _rest : _rest[..end]);
            _rest = end < 0 ? [] : _rest[(end + 1)..];
            return true;
        }
    }
}
