using PPSuite.Formats.Files;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Tables;

/// <summary>
/// Adds to each column what a header's other lines say: a name, units, a flag's role or a logger's code.
/// </summary>
internal static class HeaderLines
{
    private static readonly string[] FlagWords =
    [
        "flag",
        "flags",
        "qc",
        "qcflag",
        "qflag",
        "quality",
        "qualityflag",
        "status",
    ];

    public static Column[] Complete(Column[] named, Row[] above, Row[] below)
    {
        var columns = new Column[named.Length];
        foreach (Column column in named)
        {
            string[] cells =
            [
                .. above.Concat(below).Select(row => row[column].TrimStart('#', ' ')).Where(cell => cell != ""),
            ];
            Column own = WithName(column, cells, columns.ElementAtOrDefault(column.Index - 1));
            columns[column.Index] = own with
            {
                Units = own.Units ?? cells.Select(Cell.UnitsIn).FirstOrDefault(units => units is not null),
                Logged = cells.Select(StatisticOf).FirstOrDefault(statistic => statistic is not null),
                Remarks = string.Join(' ', below.Select(row => row[column])).Trim(),
            };
        }

        return columns;
    }

    /// <summary>A flag under a name that is repeated, or under none, is that of the value before it.</summary>
    private static Column WithName(Column column, string[] cells, Column? before)
    {
        bool followsValue = before is not null && (column.Name == "" || column.Name == before.Name);
        if (followsValue && cells.Any(cell => FlagWords.Contains(Text.Key(cell))))
        {
            return Column.Of(column.Index, $"{before!.Name} flag");
        }

        string? name = cells.FirstOrDefault(cell => Cell.UnitsIn(cell) is null);
        return column.Name == "" && name is not null ? Column.Of(column.Index, name) : column;
    }

    private static Statistic? StatisticOf(string code) =>
        code.ToLowerInvariant() switch
        {
            "tot" or "sum" or "total" => Statistic.Sum,
            "max" => Statistic.Maximum,
            "min" => Statistic.Minimum,
            "avg" or "mean" => Statistic.Average,
            "std" => Statistic.Other,
            _ => null,
        };
}
