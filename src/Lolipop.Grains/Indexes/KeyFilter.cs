using Lolipop.Core.Serialization;
using Lolipop.Grains.Ids;

namespace Lolipop.Grains.Indexes;

/// <summary>
/// A Bloom filter for each of some consecutive pages of a run. At two bytes a key, it passes about one in a thousand keys that
/// aren't there. A key is a hash already, and sets four bits in each of two words.
/// </summary>
internal sealed class KeyFilter
{
    public const int MostPages = 16;

    private const byte Format = 2;
    private const int WordsPerPage = 512;
    private const string What = "index filter";

    private readonly ulong[] _words;

    public KeyFilter(int pages) => _words = new ulong[pages * WordsPerPage];

    private KeyFilter(ulong[] words) => _words = words;

    public int Bytes => _words.Length * sizeof(ulong);

    public static KeyFilter FromBytes(byte[] bytes) => BinaryFormat.Decode(bytes, What, reader =>
    {
        reader.ExpectVersion(Format, What);
        return new KeyFilter(reader.ReadNumbers<ulong>());
    });

    public byte[] ToBytes() => BinaryFormat.Encode(writer =>
    {
        writer.Write(Format);
        writer.WriteNumbers<ulong>(_words);
    });

    public void Add(int page, EpisodeKey key)
    {
        Word(page, key.High >> 55) |= FourBits(key.High >> 16);
        Word(page, key.High >> 46) |= FourBits(key.Low);
    }

    public bool MayHold(int page, EpisodeKey key) =>
        (~Word(page, key.High >> 55) & FourBits(key.High >> 16)) == 0 && (~Word(page, key.High >> 46) & FourBits(key.Low)) == 0;

    // A shift uses only the low six bits of its count.
    private static ulong FourBits(ulong hash) =>
        (1UL << (int)hash) | (1UL << (int)(hash >> 6)) | (1UL << (int)(hash >> 12)) | (1UL << (int)(hash >> 18));

    private ref ulong Word(int page, ulong hash) => ref _words[(page % MostPages * WordsPerPage) + (int)(hash % WordsPerPage)];
}
