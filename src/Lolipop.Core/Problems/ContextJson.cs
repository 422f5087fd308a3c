using System.Text.Json;
using Lolipop.Core.Input;

namespace Lolipop.Core.Problems;

/// <summary>
/// A context as the object <c>{feature: value}</c>. Values are read as meant: "12.5" is a number, and 7 a category. Nested
/// objects and lists are read by <see cref="FlatJson"/>.
/// </summary>
internal static class ContextJson
{
    private const string Path = "context";
    private const int MostNames = 1000;

    /// <summary>Reads a request's <c>context</c>. A missing or null one is the empty context.</summary>
    public static Context Read(Problem problem, JsonElement json)
    {
        var field = new JsonField(json, Path);
        if (field.Kind != JsonValueKind.Object)
        {
            return field.IsPresent ? throw field.Mismatch("an object of feature values") : Context.Empty;
        }

        var builder = new ContextBuilder(problem);
        foreach (var member in json.EnumerateObject())
        {
            if (member.Value.ValueKind is JsonValueKind.Object or JsonValueKind.Array
                || !problem.FeatureNames.TryFind(field.NameOf(member), out var index))
            {
                return ReadNested(problem, json);
            }

            var feature = problem.Features[index];
            if (feature.Kind == FeatureKind.Number && IsFiniteNumber(member.Value, out var number))
            {
                builder.Set(feature, number);
            }
            else
            {
                builder.Set(feature, FlatJson.AsText(new JsonField(member.Value, $"{Path}.{feature.Name}")));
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
            else if (context.Tags(feature) is { Count: > 0 } tags)
            {
                writer.WriteStartArray(feature.Name);
                foreach (var tag in tags)
                {
                    writer.WriteStringValue(tag);
                }

                writer.WriteEndArray();
            }
        }

        writer.WriteEndObject();
    }

    private static Context ReadNested(Problem problem, JsonElement json)
    {
        var names = problem.FeatureNames;
        var flat = new FlatJson(MostNames, isIndicator: name => !names.TryFind(name, out _));
        flat.Add("", json);
        var builder = new ContextBuilder(problem);
        foreach (var (name, value) in flat.Values)
        {
            if (names.TryFind(name, out _) || !names.Any(feature => feature.StartsWith(name + ".", StringComparison.Ordinal)))
            {
                Set(builder, problem.Features[names.Find(name, Path)], value);
                continue;
            }

            // What is left is a vector, whose items are name.0 and so on, or a null that stands for a whole object.
            foreach (var (index, item) in value.Items.Index().Where(item => item.Item.Length > 0))
            {
                builder.Set(problem.Features[names.Find(value.IsList ? $"{name}.{index}" : name, Path)], item);
            }
        }

        return builder.Build();
    }

    private static void Set(ContextBuilder builder, Feature feature, FlatValue value)
    {
        if (feature.Kind == FeatureKind.Tags)
        {
            builder.SetTags(feature, value.Items);
        }
        else
        {
            builder.Set(feature, value.Text);
        }
    }

    private static bool IsFiniteNumber(JsonElement value, out double number)
    {
        number = 0;
        return value.ValueKind == JsonValueKind.Number && value.TryGetDouble(out number) && double.IsFinite(number);
    }
}
