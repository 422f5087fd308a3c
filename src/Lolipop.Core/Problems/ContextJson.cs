using System.Globalization;
using System.Text.Json;
using Lolipop.Core.Input;

namespace Lolipop.Core.Problems;

/// <summary>
/// A context as the object <c>{feature: value}</c>. Values are read as meant: "12.5" is a number, and 7 a category.
/// </summary>
internal static class ContextJson
{
    /// <summary>Reads a request's <c>context</c>. A missing or null one is the empty context.</summary>
    public static Context Read(Problem problem, JsonElement json)
    {
        var field = new JsonField(json, "context");
        if (field.Kind != JsonValueKind.Object)
        {
            return field.IsPresent ? throw field.Mismatch("an object of feature values") : Context.Empty;
        }

        var builder = new ContextBuilder(problem);
        foreach (var member in json.EnumerateObject())
        {
            var feature = problem.Features[problem.FeatureNames.Find(field.NameOf(member), field.Path)];
            if (feature.Kind == FeatureKind.Number && IsFiniteNumber(member.Value, out var number))
            {
                builder.Set(feature, number);
            }
            else
            {
                builder.Set(feature, AsText(new JsonField(member.Value, "context." + feature.Name)));
            }
        }

        return builder.Build();
    }

    public static void Write(Utf8JsonWriter writer, Problem problem, Context context)
    {
        writer.WriteStartObject();
        foreach (var feature in problem.Features)
        {
            if (context.Number(feature) is { } number)
            {
                writer.WriteNumber(feature.Name, number);
            }
            else if (context.Category(feature) is { } category)
            {
                writer.WriteString(feature.Name, category);
            }
        }

        writer.WriteEndObject();
    }

    /// <summary>The text that a JSON scalar stands for. Null is the empty text, and 7.0 is "7".</summary>
    public static string AsText(JsonField field) => field.Kind switch
    {
        JsonValueKind.Null => "",
        JsonValueKind.String => field.Text(),
        JsonValueKind.True => "true",
        JsonValueKind.False => "false",
        JsonValueKind.Number => field.Value.TryGetDecimal(out var exact)
            ? exact.ToString("0.############################", CultureInfo.InvariantCulture)
            : field.Value.GetRawText(),
        _ => throw field.Mismatch("a number, a text, true, false or null. Flatten it into several features"),
    };

    private static bool IsFiniteNumber(JsonElement value, out double number)
    {
        number = 0;
        return value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out number) && double.IsFinite(number);
    }
}
