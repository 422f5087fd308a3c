using System.Globalization;
using System.Text;
using Lolipop.Core.Input;
using Parquet;
using Parquet.Data;
using Parquet.Schema;

namespace Lolipop.Logs.Tables;

/// <summary>Turns one column of a Parquet row group into a cell for each row.</summary>
internal static class ParquetCells
{
    /// <summary>Gives each row's cell in turn: empty for null, and a JSON list for repeated values.</summary>
    public static void Read(ParquetRowGroupReader group, DataField field, Action<string> take)
    {
        using var data = group.ReadRawColumnDataBaseAsync(field).AsTask().GetAwaiter().GetResult();
        var count = (int)group.GetMetadata(field)!.MetaData!.NumValues;
        var read = typeof(ParquetCells).GetMethod(nameof(ReadValues))!.MakeGenericMethod(data.GetType().GenericTypeArguments);
        read.CreateDelegate<Action<RawColumnData, DataField, int, Action<string>>>()(data, field, count, take);
    }

    public static void ReadValues<T>(RawColumnData data, DataField field, int count, Action<string> take)
        where T : struct
    {
        var values = ((RawColumnData<T>)data).Values;
        var items = new List<string>();
        var next = 0;
        for (var at = 0; at < count; at++)
        {
            var isPresent = field.MaxDefinitionLevel == 0 || data.DefinitionLevels[at] == field.MaxDefinitionLevel;
            var text = isPresent ? Text(values[next++]) : "";
            if (field.MaxRepetitionLevel == 0)
            {
                take(text);
                continue;
            }

            items.Add(text);
            if (at + 1 == count || data.RepetitionLevels[at + 1] == 0)
            {
                take(items is [""] ? "" : FlatValue.ListText(items));
                items.Clear();
            }
        }
    }

    private static string Text<T>(T value)
        where T : struct => value switch
        {
            ReadOnlyMemory<char> text => text.ToString(),
            ReadOnlyMemory<byte> bytes => System.Text.Unicode.Utf8.IsValid(bytes.Span)
                ? Encoding.UTF8.GetString(bytes.Span)
                : Convert.ToHexStringLower(bytes.Span),
            bool flag => flag ? "true" : "false",
            double.NaN or float.NaN => "",
            decimal exact => exact.ToString("0.############################", CultureInfo.InvariantCulture),
            DateTime time => time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture),
            DateOnly or TimeOnly or DateTimeOffset => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
            _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
        };
}
