using System.Numerics;
using System.Text;
using Apache.Arrow;
using Apache.Arrow.Types;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Containers;

/// <summary>The values of an Arrow column as the cells of a <see cref="Row"/>.</summary>
internal static class ArrowCells
{
    public static Func<int, object?> Of(IArrowArray column)
    {
        Func<int, object?> value = ValuesOf(column);
        return column.NullCount == 0 ? value : row => column.IsNull(row) ? null : value(row);
    }

    private static Func<int, object?> ValuesOf(IArrowArray column) =>
        column switch
        {
            StringArray texts => row => texts.GetString(row).Trim(),
            LargeStringArray texts => row => texts.GetString(row).Trim(),
            StringViewArray texts => row => texts.GetString(row).Trim(),
            BinaryArray texts => row => Encoding.UTF8.GetString(texts.GetBytes(row)).Trim(),
            BooleanArray flags => row => $"{flags.GetValue(row)}",
            DictionaryArray coded => Decoded(coded),
            TimestampArray times => Instants(times),
            Date32Array days => row => days.GetDateOnly(row),
            Date64Array days => row => days.GetDateOnly(row),
            Time32Array clocks => row => clocks.GetTime(row)!.Value.ToTimeSpan(),
            Time64Array clocks => row => clocks.GetTime(row)!.Value.ToTimeSpan(),
            DurationArray lengths => row => lengths.GetTimeSpan(row),
            Decimal128Array numbers => row => (double?)numbers.GetValue(row),
            Decimal64Array numbers => row => (double?)numbers.GetValue(row),
            Decimal32Array numbers => row => (double?)numbers.GetValue(row),
            FloatArray numbers => row => Cell.Widened(numbers.Values[row]),
            HalfFloatArray numbers => Numbers(numbers),
            DoubleArray numbers => Numbers(numbers),
            Int8Array numbers => Numbers(numbers),
            Int16Array numbers => Numbers(numbers),
            Int32Array numbers => Numbers(numbers),
            Int64Array numbers => Numbers(numbers),
            UInt8Array numbers => Numbers(numbers),
            UInt16Array numbers => Numbers(numbers),
            UInt32Array numbers => Numbers(numbers),
            UInt64Array numbers => Numbers(numbers),
            _ => _ => null,
        };

    private static Func<int, object?> Numbers<T>(PrimitiveArray<T> numbers)
        where T : struct, INumber<T> => row => double.CreateTruncating(numbers.Values[row]);

    private static Func<int, object?> Decoded(DictionaryArray coded)
    {
        Func<int, object?> index = ValuesOf(coded.Indices);
        Func<int, object?> entry = Of(coded.Dictionary);
        return row => entry((int)(double)index(row)!);
    }

    /// <summary>A time that names no zone is in the table's.</summary>
    private static Func<int, object?> Instants(TimestampArray times)
    {
        bool isUtc = !string.IsNullOrEmpty(((TimestampType)times.Data.DataType).Timezone);
        DateTimeKind kind = isUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified;
        return row => DateTime.SpecifyKind(Cell.Rounded(times.GetTimestampUnchecked(row).UtcDateTime), kind);
    }
}
