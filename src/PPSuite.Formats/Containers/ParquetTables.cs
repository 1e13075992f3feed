using Parquet;
using Parquet.Schema;
using Parquet.Serialization;
using PPSuite.Formats.Files;

namespace PPSuite.Formats.Containers;

/// <summary>A Parquet file as a table whose lines are its rows. Nested columns are left out.</summary>
internal static class ParquetTables
{
    private static readonly ParquetOptions Options = new()
    {
        UseDateOnlyTypeForDates = true,
        TreatByteArrayAsString = true,
    };

    public static InputFile Transcribe(InputFile file)
    {
        try
        {
            return InputFile.OfLines(file.Name, Lines(file));
        }
        catch (Exception error) when (error is not (InputException or OperationCanceledException))
        {
            throw new InputException(
                $"{file.Name}: it cannot be read as Parquet ({Text.Quote(error.Message)}). It may be cut short; "
                    + "fetch it again.",
                error
            );
        }
    }

    private static IEnumerable<string> Lines(InputFile file)
    {
        using FileStream stream = File.OpenRead(file.Path);
        ParquetReader reader = ParquetReader.CreateAsync(stream, Options).GetAwaiter().GetResult();
        bool isTooLarge =
            reader.Metadata?.RowGroups.Sum(group => (double)Math.Max(group.TotalByteSize, group.NumRows))
            > Limits.UnpackedBytes;
        if (isTooLarge)
        {
            throw new InputException(
                $"{file.Name}: it unpacks to more than the limit of {Limits.UnpackedBytes >> 30} GB. Split it."
            );
        }

        DataField[] fields = [.. reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray)];
        yield return Cells.Line(fields.Select(field => field.Name));
        for (int group = 0; group < reader.RowGroupCount; group++)
        {
            stream.Position = 0;
            var read = ParquetSerializer.DeserializeUntypedAsync(stream, Options, group).GetAwaiter().GetResult();
            foreach (Dictionary<string, object> row in read.Data)
            {
                yield return Cells.Line(fields.Select(field => InItsZone(field, row.GetValueOrDefault(field.Name))));
            }
        }
    }

    /// <summary>A time that is not marked as UTC is in the table's zone.</summary>
    private static object? InItsZone(DataField field, object? value)
    {
        bool isUtc = field.SchemaElement?.LogicalType?.TIMESTAMP?.IsAdjustedToUTC ?? false;
        return value is DateTime time
            ? DateTime.SpecifyKind(time, isUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified)
            : value;
    }
}
