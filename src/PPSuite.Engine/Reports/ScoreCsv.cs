using System.Text;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Tables;

namespace PPSuite.Engine.Reports;

/// <summary>The table of verify --csv: a row for each group of cases.</summary>
internal static class ScoreCsv
{
    public static string Of(VerificationResult result)
    {
        Scorecard card = result.Cards[0];
        (string By, Group[] Groups)[] kinds =
        [
            ("all", [card.Overall]),
            ("lead_hours", card.ByLead),
            ("station", result.IsGrid ? [] : card.ByPlace),
            ("season", card.BySeason),
            ("height", card.ByHeight),
            ("forecast_percentile", card.ByPercentile),
        ];
        string[] names = [.. kinds.SelectMany(kind => kind.Groups).SelectMany(group => group.Scores.Keys).Distinct()];

        var table = new StringBuilder($"by,group,{string.Join(',', names)}\n");
        foreach ((string by, Group[] groups) in kinds)
        {
            foreach (Group group in groups)
            {
                string[] cells =
                [
                    by,
                    Csv.Cell(group.Label),
                    .. names.Select(name => group.Has(name) ? $"{group[name]:G9}" : ""),
                ];
                table.AppendJoin(',', cells).Append('\n');
            }
        }

        return table.ToString();
    }
}
