using PPSuite.Formats.Containers;
using PPSuite.Formats.Files;
using PPSuite.Formats.NetCdf;
using PPSuite.Formats.Tables;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Transcripts;

/// <summary>
/// NetCDF with a record for each report, as MADIS has it, or with CF's ragged series. Each record is a row of a table.
/// </summary>
internal static class NcRecords
{
    private static readonly string[] IdNames = ["stationid", "stationname", .. UsualKeys.Station];
    private static readonly string[] TimeNames = ["timeobs", "observationtime", "time"];

    /// <summary>Null for a file of another layout.</summary>
    public static Sheet? Of(InputFile input, VariableTable table)
    {
        using var file = new NcFile(input);
        if (file.Variables.Any(variable => CoordinateKinds.Of(variable) is Coordinate.Period or Coordinate.Reference))
        {
            return null;
        }

        NcVariable[] lists =
        [
            .. file.Variables.Where(variable =>
                variable.Dimensions.Length == 1 && (variable.IsNumeric || variable.IsText)
            ),
        ];
        NcVariable? time = Preferred(
            lists.Where(variable => CoordinateKinds.Of(variable) == Coordinate.Time),
            TimeNames
        );
        NcVariable? ids = Preferred(
            lists.Where(variable => IdNames.Contains(Text.Key(variable.Name)) || variable.Attributes.Has("cf_role")),
            IdNames
        );
        if (
            time is null
            || ids is null
            || StationsOfRecords(lists, ids.Dimensions[0], time.Dimensions[0]) is not { } stations
        )
        {
            return null;
        }

        Func<int, object?> ByRecord(NcVariable variable)
        {
            Func<int, object?> values = ValuesOf(variable);
            return variable.Dimensions[0] == time.Dimensions[0] ? values : record => values(stations[record]);
        }

        DateTime?[] times = CfTime.Decode(time);
        Func<int, object?> idOf = ByRecord(ids);
        IEnumerable<NcVariable> measured = lists.Where(variable =>
            IsMeasured(variable)
            && (variable.Dimensions[0] == time.Dimensions[0] || variable.Dimensions[0] == ids.Dimensions[0])
        );
        (string Header, Func<int, object?> At)[] columns =
        [
            ("station", idOf),
            (TimeNames.Contains(Text.Key(time.Name)) ? time.Name : "time", record => times[record]),
            .. measured.Select(variable => (HeaderOf(variable, table), ByRecord(variable))),
            .. Flags(file, time.Dimensions[0]),
        ];
        IEnumerable<int> records = Enumerable
            .Range(0, times.Length)
            .Where(record => times[record] is not null && stations[record] >= 0 && $"{idOf(record)}" != "");
        IEnumerable<object?[]> rows = records.Select(record => Array.ConvertAll(columns, column => column.At(record)));
        return new(input.Name, rows.Prepend([.. columns.Select(column => column.Header)]))
        {
            HasAddedHeader = true,
            Noun = "record",
        };
    }

    private static NcVariable? Preferred(IEnumerable<NcVariable> variables, string[] keys) =>
        variables
            .OrderByDescending(variable => variable.Attributes.Has("cf_role"))
            .ThenBy(variable => (uint)Array.IndexOf(keys, Text.Key(variable.Name)))
            .FirstOrDefault();

    /// <summary>
    /// For each record, its index along the stations, or -1. Null where the two dimensions are not linked.
    /// </summary>
    private static int[]? StationsOfRecords(NcVariable[] lists, NcDimension stations, NcDimension records)
    {
        if (stations == records)
        {
            return [.. Enumerable.Range(0, records.Length)];
        }

        NcVariable? index = lists.FirstOrDefault(variable =>
            variable.Attributes["instance_dimension"] == stations.Name && variable.Dimensions[0] == records
        );
        if (index is not null)
        {
            return [.. index.Values.Select(value => value >= 0 && value < stations.Length ? (int)value : -1)];
        }

        NcVariable? counts = lists.FirstOrDefault(variable =>
            variable.Attributes["sample_dimension"] == records.Name && variable.Dimensions[0] == stations
        );
        return counts
            ?.Values.SelectMany((count, station) => Enumerable.Repeat(station, count > 0 ? (int)count : 0))
            .Concat(Enumerable.Repeat(-1, records.Length))
            .Take(records.Length)
            .ToArray();
    }

    private static bool IsMeasured(NcVariable variable) =>
        variable.IsNumeric && variable.Units != "" && CoordinateKinds.Of(variable) != Coordinate.Time;

    private static string HeaderOf(NcVariable variable, VariableTable table)
    {
        bool isNamedByStandard = table.Parse(variable.Name) is null && table.Parse(variable.StandardName) is not null;
        string name = isNamedByStandard ? variable.StandardName : variable.Name;
        return Units.IsKnown(variable.Units) ? $"{name} [{variable.Units}]" : name;
    }

    private static Func<int, object?> ValuesOf(NcVariable variable)
    {
        if (variable.IsNumeric && variable.Units != "")
        {
            double[] numbers = variable.Values;
            return at => Cell.Widened((float)numbers[at]);
        }

        string[] texts = variable.Texts();
        return at => texts[at].Trim();
    }

    /// <summary>A flag is one letter for each record, which NetCDF cannot tell from one long text.</summary>
    private static IEnumerable<(string Header, Func<int, object?> At)> Flags(Dataset file, NcDimension records)
    {
        foreach (NcVariable variable in file.Variables.Where(variable => variable.IsLettersAlong(records)))
        {
            byte[] letters = variable.Letters();
            yield return (variable.Name, record =>
                char.IsAsciiLetterOrDigit((char)letters[record]) ? $"{(char)letters[record]}" : null
            );
        }
    }
}
