using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using Lolipop.Logs.Text;
using ParquetSharp;
using Encoding = System.Text.Encoding;

namespace Lolipop.Logs.Tables;

/// <summary>Turns the stored values of a Parquet column into the text that they stand for.</summary>
internal static class ParquetValues
{
    private const int Batch = 256;
    private const int JulianDayOf1970 = 2_440_588;

    /// <summary>Each value, empty for null, and whether it is the first of its row.</summary>
    public static IEnumerable<(string Text, bool StartsRow)> Of(ColumnReader reader)
    {
        var type = reader.ColumnDescriptor.LogicalType;
        var length = reader.ColumnDescriptor.TypeLength;
        var integer = IntegerText(type);
        var bytes = BytesText(type);
        var isUnsigned = type is IntLogicalType { IsSigned: false };
        return reader switch
        {
            ColumnReader<bool> flags => Read(flags, flag => flag ? "true" : "false"),
            ColumnReader<int> numbers => Read(numbers, number => integer(isUnsigned ? (uint)number : number)),
            ColumnReader<long> numbers => Read(numbers, number => isUnsigned ? Text((ulong)number) : integer(number)),
            ColumnReader<float> numbers => Read(numbers, Text),
            ColumnReader<double> numbers => Read(numbers, Text),
            ColumnReader<Int96> times => Read(times, time =>
                Instant(((time.C - (Int128)JulianDayOf1970) * TimeSpan.TicksPerDay)
                    + ((((long)time.B << 32) | (uint)time.A) / 100))),
            ColumnReader<ByteArray> texts => Read(texts, text => bytes(Copy(text.Pointer, text.Length))),
            ColumnReader<FixedLenByteArray> texts => Read(texts, text => bytes(Copy(text.Pointer, length))),
            _ => throw new InvalidDataException("A column has an unknown type."),
        };
    }

    private static IEnumerable<(string, bool)> Read<T>(ColumnReader<T> reader, Func<T, string> text)
        where T : unmanaged
    {
        var present = reader.ColumnDescriptor.MaxDefinitionLevel;
        var definitions = new short[Batch];
        var repetitions = new short[Batch];
        var values = new T[Batch];
        while (reader.HasNext && reader.ReadBatch(Batch, definitions, repetitions, values, out var stored) is var count and > 0)
        {
            var next = 0;
            for (var at = 0; at < count; at++)
            {
                // A text's pointer is followed, so a damaged page must not lead to one that this batch didn't set.
                var isNull = present > 0 && definitions[at] != present;
                if (!isNull && next == stored)
                {
                    throw new InvalidDataException("A page has fewer values than it says.");
                }

                yield return (isNull ? "" : text(values[next++]), repetitions[at] == 0);
            }
        }
    }

    private static Func<long, string> IntegerText(LogicalType type) => type switch
    {
        DecimalLogicalType { Scale: var scale } => digits => Scaled(digits, scale),
        DateLogicalType => days => Instant((Int128)days * TimeSpan.TicksPerDay).Split('T')[0],
        TimestampLogicalType { TimeUnit: var unit } => count => Instant(Ticks(count, unit)),
        TimeLogicalType { TimeUnit: var unit } => count => Instant(Ticks(count, unit)).Split('T')[^1].TrimEnd('Z'),
        _ => Text,
    };

    private static Func<byte[], string> BytesText(LogicalType type) => type switch
    {
        DecimalLogicalType { Scale: var scale } => bytes =>
            Scaled(new BigInteger(bytes.AsSpan(0, Math.Min(32, bytes.Length)), isBigEndian: true), scale),
        UuidLogicalType => bytes => new Guid(bytes, bigEndian: true).ToString(),
        Float16LogicalType => bytes => Text(BitConverter.ToHalf(bytes)),
        _ => bytes => Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : Convert.ToHexStringLower(bytes),
    };

    private static string Text<T>(T number)
        where T : INumberBase<T> => T.IsNaN(number) ? "" : number.ToString(null, CultureInfo.InvariantCulture);

    /// <summary>A whole decimal keeps all its digits, since it may be an id.</summary>
    private static string Scaled(BigInteger digits, int scale) =>
        BigInteger.DivRem(digits, BigInteger.Pow(10, Math.Min(scale, 80))) is (var whole, { IsZero: true })
            ? Text(whole)
            : Text(double.Parse($"{Text(digits)}e-{scale}", CultureInfo.InvariantCulture));

    private static Int128 Ticks(Int128 count, TimeUnit unit) => unit switch
    {
        TimeUnit.Millis => count * TimeSpan.TicksPerMillisecond,
        TimeUnit.Micros => count * TimeSpan.TicksPerMicrosecond,
        _ => count / TimeSpan.NanosecondsPerTick,
    };

    /// <summary>A time past the calendar's ends stands for "never", and is empty.</summary>
    private static string Instant(Int128 since1970) =>
        since1970 + DateTime.UnixEpoch.Ticks is var ticks && ticks >= 0 && ticks <= DateTime.MaxValue.Ticks
            ? new DateTime((long)ticks, DateTimeKind.Utc).ToString("O", CultureInfo.InvariantCulture)
            : "";

    /// <summary>What is left out of a longer value makes no difference, since its row is refused.</summary>
    private static byte[] Copy(nint pointer, int length)
    {
        var bytes = new byte[Math.Min(length, 4 * DecodedText.MaxLineLength)];
        if (bytes.Length > 0)
        {
            Marshal.Copy(pointer, bytes, 0, bytes.Length);
        }

        return bytes;
    }
}
