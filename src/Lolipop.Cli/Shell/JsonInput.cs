using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Lolipop.Logs.Tables;
using Lolipop.Logs.Text;

namespace Lolipop.Cli.Shell;

/// <summary>JSON that a user gives on the command line, in place or as the name of a file.</summary>
internal static class JsonInput
{
    public static Option<string> EncodingOption() =>
        new("--encoding") { Description = "The file's encoding, when it is neither UTF-8 nor UTF-16.", HelpName = "NAME" };

    public static Option<string[]> ContextOption() =>
        new("--context") { Description = "A feature as NAME=VALUE or NAME=[\"TAG\"] (repeatable), or all as a JSON object." };

    public static bool IsInline(string text) => text.TrimStart() is ['{' or '[', ..];

    public static JsonElement Read(string fileOrJson, string? encoding = null)
    {
        using var document = IsInline(fileOrJson) ? ParseInline(fileOrJson) : TextFile.ReadJson(fileOrJson, encoding);
        try
        {
            // Writing it out drops any comments, and finds escapes that parse but stand for no character.
            return JsonSerializer.SerializeToElement(document.RootElement);
        }
        catch (JsonException)
        {
            throw new CommandException(@"The JSON holds half of a character, such as a lone \ud800. Remove it.", ExitCode.Usage);
        }
    }

    /// <summary>Returns <paramref name="json"/> with each field set whose value isn't null.</summary>
    public static JsonElement With(this JsonElement json, params (string Name, object? Value)[] fields)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            throw new CommandException("The JSON must be an object, in braces.", ExitCode.Usage);
        }

        // Copying field by field keeps a name that appears twice, for the server to refuse.
        var changes = fields.Where(field => field.Value is not null).ToList();
        var members = json.EnumerateObject()
            .Where(field => !changes.Exists(change => change.Name == field.Name))
            .Select(field => (field.Name, Value: (object?)field.Value))
            .Concat(changes)
            .Select(field => $"{JsonSerializer.Serialize(field.Name)}:{JsonSerializer.Serialize(field.Value)}");
        return JsonElement.Parse($"{{{string.Join(',', members)}}}");
    }

    /// <summary>Returns null when no feature was given. Values stay text, which the server reads as the spec declares.</summary>
    public static JsonElement? ReadContext(string[]? features)
    {
        if (features is null or [])
        {
            return null;
        }

        if (features is [var whole] && IsInline(whole))
        {
            return Read(whole);
        }

        var context = new JsonObject();
        foreach (var feature in features)
        {
            var (name, value) = feature.Split('=', 2) is [var left, var right]
                ? (left, right)
                : throw new CommandException($"--context is '{feature}'. Write NAME=VALUE, as in plan=pro.", ExitCode.Usage);
            if (!context.TryAdd(name, AsList(value) ?? (JsonNode)value))
            {
                throw new CommandException($"--context gives '{name}' twice. Give it once.", ExitCode.Usage);
            }
        }

        return JsonSerializer.SerializeToElement(context);
    }

    private static JsonArray? AsList(string value) =>
        value is ['[', .., ']'] && ListCell.Parse(value) is { } items ? [.. items.Select(item => JsonValue.Create(item))] : null;

    private static JsonDocument ParseInline(string text)
    {
        try
        {
            return JsonDocument.Parse(text);
        }
        catch (JsonException invalid)
        {
            throw new CommandException(
                $"{text} is not JSON at character {invalid.BytePositionInLine + 1}. Check how your shell treats its quotes.",
                ExitCode.Usage);
        }
    }
}
