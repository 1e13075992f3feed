using System.Text;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Tables;

namespace PPSuite.Engine.Reports;

/// <summary>
/// The table of verify --csv: a row for each group of cases. For a list of variables, a first column names each.
/// </summary>
internal static class ScoreCsv
{
    public static string Of(JointResult result, bool isList)
    {
        (string Variable, string By, Group Group)[] rows = [.. result.Variables.SelectMany(RowsOf)];
        string[] names = [.. rows.SelectMany(row => row.Group.Scores.Keys).Distinct()];
        var table = new StringBuilder($"{(isList ? "variable," : "")}by,group,{string.Join(',', names)}\n");
        foreach ((string variable, string by, Group group) in rows)
        {
            string[] cells =
            [
                Csv.Cell(variable),
                by,
                Csv.Cell(group.Label),
                .. names.Select(name => group.Has(name) ? $"{group[name]:G9}" : ""),
            ];
            table.AppendJoin(',', isList ? cells : cells[1..]).Append('\n');
        }

        return table.ToString();
    }

    private static IEnumerable<(string Variable, string By, Group Group)> RowsOf(VerificationResult result)
    {
        Scorecard card = result.Cards[0];
        (string By, Group[] Groups)[] kinds =
        [
            ("all", [card.Overall]),
            ("lead_hours", card.ByLead),
            ("station", result.IsGrid ? [] : card.ByPlace),
            ("season", card.BySeason),
            ("month", card.ByMonth),
            ("valid_hour", card.ByValidHour),
            ("height", card.ByHeight),
            ("forecast_percentile", card.ByPercentile),
        ];
        return kinds.SelectMany(kind => kind.Groups, (kind, group) => (result.Quantity.Name, kind.By, group));
    }
}
