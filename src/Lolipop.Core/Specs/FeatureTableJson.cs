using System.Text.Json;
using Lolipop.Core.Input;
using Lolipop.Core.Problems;

namespace Lolipop.Core.Specs;

/// <summary>A spec's <c>stateFeatures</c> or <c>actionFeatures</c>: <c>{name: {feature: number, text or boolean}}</c>.</summary>
internal static class FeatureTableJson
{
    public static FeatureTable Read(JsonField field, Names names)
    {
        var columns = new Dictionary<string, DeclaredFeature>();
        foreach (var (name, features) in field.Optional?.Members(SpecLimits.ActionsWithRetired) ?? [])
        {
            var row = names.Find(name, field.Path);
            foreach (var (feature, cell) in features.Optional?.Members(SpecLimits.Features) ?? [])
            {
                if (ReadValue(cell, features.Path, Names.Check(feature, features)) is not { } value)
                {
                    continue;
                }

                var kind = value is string ? FeatureKind.Category : FeatureKind.Number;
                if (!columns.TryGetValue(feature, out var column))
                {
                    CheckSize(field, columns.Count + 1, names.Count);
                    column = new DeclaredFeature(feature, kind, new object?[names.Count]);
                    columns.Add(feature, column);
                }

                column.Values[row] = column.Kind == kind ? value : throw Mixed(field, names, column, row);
            }
        }

        return FeatureTable.Of(names, [.. columns.Values]);
    }

    /// <summary>Writes the declared features as a member of an object, unless there are none.</summary>
    public static void Write(Utf8JsonWriter writer, string field, IReadOnlyList<string> names, FeatureTable table)
    {
        if (table.Declared.Count == 0)
        {
            return;
        }

        writer.WriteStartObject(field);
        for (var row = 0; row < names.Count; row++)
        {
            if (table.Declared.Any(column => column.Values[row] is not null))
            {
                WriteRow(writer, names[row], table.Declared, row);
            }
        }

        writer.WriteEndObject();
    }

    private static void WriteRow(Utf8JsonWriter writer, string name, IReadOnlyList<DeclaredFeature> columns, int row)
    {
        writer.WriteStartObject(name);
        foreach (var column in columns)
        {
            switch (column.Values[row])
            {
                case double number:
                    writer.WriteNumber(column.Name, number);
                    break;
                case bool flag:
                    writer.WriteBoolean(column.Name, flag);
                    break;
                case string text:
                    writer.WriteString(column.Name, text);
                    break;
            }
        }

        writer.WriteEndObject();
    }

    private static object? ReadValue(JsonField cell, string parent, string feature) => cell.Kind switch
    {
        JsonValueKind.Null => null,
        JsonValueKind.Number => cell.Number(),
        JsonValueKind.True or JsonValueKind.False => cell.Boolean(),
        JsonValueKind.String => cell.Text() is { Length: > 0 } text ? ContextBuilder.Normalize(text, parent, feature) : null,
        _ => throw cell.Mismatch("a number, a text, true or false. Give each part a feature of its own"),
    };

    private static void CheckSize(JsonField field, int features, int names)
    {
        var most = Math.Min(SpecLimits.Features, SpecLimits.FeatureCells / names);
        if (features > most)
        {
            throw field.Refuse(
                $"has over {most} different features. The limits are {SpecLimits.Features} features, and "
                + $"{SpecLimits.FeatureCells} for names × features. Use fewer",
                InvalidInputException.OverLimit);
        }
    }

    private static InvalidInputException Mixed(JsonField field, Names names, DeclaredFeature column, int row)
    {
        var earlier = Array.FindIndex(column.Values, value => value is not null);
        var number = names[column.Kind == FeatureKind.Number ? earlier : row];
        var text = names[column.Kind == FeatureKind.Number ? row : earlier];
        return field.Refuse(
            $"gives {Wording.Quote(column.Name)} as a number for {Wording.Quote(number)} and as text for {Wording.Quote(text)}. "
            + "Make it a number or boolean everywhere, or text everywhere, and leave it out where it isn't known");
    }
}
