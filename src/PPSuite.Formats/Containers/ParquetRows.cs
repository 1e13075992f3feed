using Apache.Arrow;
using Apache.Arrow.Ipc;
using ParquetSharp;
using ParquetSharp.Arrow;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Containers;

/// <summary>
/// A Parquet file's rows, under a row of its names. Folders such as station=EDDF add their columns. Nested columns are
/// empty.
/// </summary>
internal static class ParquetRows
{
    private const int RowsInBatch = 8192;
    private const string HiveGap = "__HIVE_DEFAULT_PARTITION__";

    public static IEnumerable<object?[]> Of(InputFile file)
    {
        using ReaderProperties properties = ReaderProperties.GetDefaultReaderProperties();
        using ArrowReaderProperties batching = ArrowReaderProperties.GetDefault();
        properties.EnablePageChecksumVerification();
        batching.BatchSize = RowsInBatch;
        batching.UseThreads = false;
        using FileReader reader = Guarded(file, () => new FileReader(file.Path, properties, batching));
        string[] names = Guarded(file, () => NamesWithinLimits(file, reader));
        KeyValuePair<string, string>[] partitions =
        [
            .. PartitionsOf(file.Name).Where(each => !names.Contains(each.Key)),
        ];
        yield return [.. names, .. partitions.Select(partition => partition.Key)];

        using IArrowArrayStream batches = Guarded(file, () => reader.GetRecordBatchReader());
        while (Guarded(file, () => NextRows(batches, partitions)) is { } rows)
        {
            foreach (object?[] row in rows)
            {
                yield return row;
            }
        }
    }

    private static string[] NamesWithinLimits(InputFile file, FileReader reader)
    {
        using ParquetFileReader parquet = reader.ParquetReader;
        long rows = 0;
        double bytes = 0;
        for (int index = 0; index < reader.NumRowGroups; index++)
        {
            using RowGroupReader group = parquet.RowGroup(index);
            rows += Math.Clamp(group.MetaData.NumRows, 0, int.MaxValue);
            bytes += group.MetaData.TotalByteSize;
        }

        if (bytes > Limits.UnpackedBytes)
        {
            throw new InputException(
                $"{file.Name}: it unpacks to more than the limit of {Limits.UnpackedBytes >> 30} GB. Split it."
            );
        }

        string[] names = [.. reader.Schema.FieldsList.Select(field => field.Name.Trim())];
        TableSources.RequireWithinLimits(file.Name, rows, names.Length);
        return names;
    }

    private static Dictionary<string, string> PartitionsOf(string path)
    {
        Dictionary<string, string> partitions = [];
        foreach (string folder in path.Split('/').SkipLast(1))
        {
            if (folder.Split('=', 2) is [{ Length: > 0 } name, var value])
            {
                partitions[Uri.UnescapeDataString(name)] = value == HiveGap ? "" : Uri.UnescapeDataString(value);
            }
        }

        return partitions;
    }

    private static object?[][]? NextRows(IArrowArrayStream batches, KeyValuePair<string, string>[] partitions)
    {
        using RecordBatch? batch = batches.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult();
        if (batch is null)
        {
            return null;
        }

        Func<int, object?>[] columns =
        [
            .. batch.Arrays.Select(ArrowCells.Of),
            .. partitions.Select<KeyValuePair<string, string>, Func<int, object?>>(partition => _ => partition.Value),
        ];
        return
        [
            .. Enumerable.Range(0, batch.Length).Select(row => System.Array.ConvertAll(columns, column => column(row))),
        ];
    }

    private static T Guarded<T>(InputFile file, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is not (InputException or OperationCanceledException or DllNotFoundException))
        {
            throw new InputException(
                $"{file.Name}: it cannot be read as Parquet ({Text.Quote(error.Message)}). "
                    + "It is cut short or damaged; fetch it again.",
                error
            );
        }
    }
}
