using System.Buffers.Binary;
using PPSuite.Engine.Support;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Variables;

namespace PPSuite.Operations.Feeds;

/// <summary>
/// An index may be older than its file, and then points at other messages or into them. So each must say for itself
/// that it is the one wanted.
/// </summary>
internal static class MessageCheck
{
    private const int IndicatorBytes = 16;

    public static void RequireWhole(byte[] message, Uri address)
    {
        bool isWhole =
            message.Length > IndicatorBytes
            && message.AsSpan().StartsWith("GRIB"u8)
            && message.AsSpan().EndsWith("7777"u8)
            && BinaryPrimitives.ReadInt64BigEndian(message.AsSpan(8)) == message.Length;
        if (!isWhole)
        {
            throw new BadAnswerException(
                $"{address} has no whole GRIB2 message where its index says. The index may be stale."
            );
        }
    }

    public static void RequireWanted(
        string path,
        int messages,
        DateTime cycle,
        RemoteFile file,
        Piece piece,
        Uri address
    )
    {
        try
        {
            using FieldCatalog catalog = FieldCatalog.Open([path], new(WarningsOnly.Silent));
            Field[] wanted = [.. catalog.Fields.Where(field => IsWanted(field, cycle, file, piece.Variable))];
            if (wanted.SelectMany(field => field.Labels).Distinct().Count() != messages)
            {
                throw new BadAnswerException(
                    $"{address} has other messages than {piece.Variable} of {new FieldTime(cycle, file.Step)} "
                        + "where its index says. The index may be stale."
                );
            }

            var values = new float[wanted[0].Geometry.Count];
            foreach (Field field in wanted)
            {
                for (int layer = 0; layer < field.Labels.Length; layer++)
                {
                    field.Read(layer, null, values);
                }
            }
        }
        catch (InputException error)
        {
            throw new BadAnswerException($"{address} gave a damaged message. {error.Message.Replace(path, "It")}");
        }
    }

    private static bool IsWanted(Field field, DateTime cycle, RemoteFile file, VariableName name) =>
        (field.Type.Variable ?? field.Type.StandIn?.Name.Variable) == name.Variable
        && field.Type.Level.Hectopascals == name.Hectopascals
        && field.Time.Cycle == cycle
        && field.Time.Lead == file.Step
        && (file.Member is null || field.Labels.SequenceEqual([file.Member.Value]));
}
