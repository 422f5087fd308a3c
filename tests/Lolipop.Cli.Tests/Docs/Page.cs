using System.Text.RegularExpressions;
using Lolipop.Testing;

namespace Lolipop.Cli.Tests.Docs;

internal static class Page
{
    /// <summary>A Markdown page's fenced blocks of one language, joined in order.</summary>
    public static string Code(string page, string language) => string.Concat(
        Regex.Matches(File.ReadAllText(Repository.PathTo(page)), $"(?ms)^```{language}\n(.*?)^```")
            .Select(block => block.Groups[1].Value));
}
