using System.Globalization;
using System.Text.RegularExpressions;

namespace Lolipop.Storage.AzureStorage;

/// <summary>
/// Paths as blob names. URLs and Azure both give meaning to dots, backslashes and more, so all but plain characters become
/// <c>~</c> and four hex digits. It goes character by character, so that a prefix of a path is a prefix of its name.
/// </summary>
internal static partial class BlobName
{
    public static string Escape(string path) => Special().Replace(path, match => $"~{(int)match.ValueSpan[0]:x4}");

    public static string Unescape(string name) => Escaped().Replace(
        name, match => ((char)int.Parse(match.ValueSpan[1..], NumberStyles.HexNumber, CultureInfo.InvariantCulture)).ToString());

    [GeneratedRegex("[^A-Za-z0-9_/-]")]
    private static partial Regex Special();

    [GeneratedRegex("~[0-9a-f]{4}")]
    private static partial Regex Escaped();
}
