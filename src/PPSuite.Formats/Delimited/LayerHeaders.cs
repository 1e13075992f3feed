using System.Globalization;
using System.Text.RegularExpressions;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// A value column's header without its member or its quantile, and that label. The name may be empty.
/// </summary>
internal sealed record LayerHeader(string Name, Role Role, double Label);

/// <summary>
/// Headers that number a member or name a quantile, such as t2m_member03, q0.25 or p90. They are judged together, since
/// p10 is a member among p01 to p30, and a percentile beside p50 and p90.
/// </summary>
internal static partial class LayerHeaders
{
    private const int Percentiles = 99;

    public static Dictionary<Column, LayerHeader> Of(Column[] columns, Table table)
    {
        Dictionary<Column, LayerHeader> layers = [];
        var levels = columns
            .Select(column => (Column: column, Match: Level().Match(column.Name)))
            .Where(each => each.Match.Success);
        foreach (
            var family in levels.GroupBy(each =>
                (Name: each.Match.Groups["name"].Value, Mark: each.Match.Groups["mark"].Value.ToLowerInvariant())
            )
        )
        {
            string[] numbers = [.. family.Select(each => each.Match.Groups["number"].Value.Replace(',', '.'))];
            if (LabelsOf(numbers, family.Key.Mark, table) is var (role, labels))
            {
                foreach ((Column column, double label) in family.Select(each => each.Column).Zip(labels))
                {
                    layers[column] = new(family.Key.Name, role, label);
                }
            }
        }

        foreach (Column column in columns.Where(column => !layers.ContainsKey(column)))
        {
            if (
                Median().Match(column.Name) is { Success: true } median
                && layers.Values.Any(layer => layer.Role == Role.Percentile)
            )
            {
                layers[column] = new(median.Groups["name"].Value, Role.Percentile, 50);
            }
            else if (
                Member().Match(column.Name) is { Success: true, Groups: var parts }
                && ColumnMeanings.Of(column, table.Header).Known is null
            )
            {
                layers[column] = new(
                    parts["name"].Value,
                    Role.Member,
                    parts["number"].Success ? Number(parts["number"].Value) : 0
                );
            }
        }

        return layers;
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>Null where they are no layers, as q700 and q850 are not.</summary>
    private static (Role Role, double[] Labels)? LabelsOf(string[] numbers, string mark, Table table)
    {
        double[] values = [.. numbers.Select(Number)];
        bool countsUp =
            values.Length is > 2 and < Percentiles
            && values.Min() <= 1
            && values.All(value => value % 1 == 0)
            && values.Max() - values.Min() + 1 == values.Length;
        if (countsUp && mark == "p")
        {
            return (Role.Member, values);
        }

        if (countsUp)
        {
            throw new InputException(
                $"{table.Name}: {mark}{numbers[0]} to {mark}{numbers[^1]} do not say which quantiles they are. "
                    + "Head each with its level, as in q0.25."
            );
        }

        // q025 and q975 leave out the decimal point.
        if (numbers.Any(number => number is ['0', >= '0', _]))
        {
            values = [.. numbers.Select(number => Number("0." + number))];
        }

        double factor = values.All(value => value <= 1) && mark != "%" ? 100 : 1;
        bool isLoneHumidity = mark == "q" && numbers.Length == 1 && factor == 1;
        double[] labels = [.. values.Select(value => Math.Round(factor * value, 9))];
        return labels.All(label => label <= 100) && !isLoneHumidity ? (Role.Percentile, labels) : null;
    }

    [GeneratedRegex(
        @"^(?:(?<name>.*?)[_ .-])??(?:(?<mark>quantile|percentile|perc|pctl|q|p)[_ =-]?(?<number>[0-9]{1,3}(?:[.,][0-9]+)?|[.,][0-9]+)"
            + @"|(?<number>[0-9]{1,3}(?:[.,][0-9]+)?) ?(?<mark>%)|(?<number>0[.,][0-9]+))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Level();

    [GeneratedRegex("^(?:(?<name>.*)[_ .-])?median$", RegexOptions.IgnoreCase)]
    private static partial Regex Median();

    [GeneratedRegex(
        "^(?<name>.*?)(?:(?:^|[_ .-])(?:(?:member|mem|mbr|ensemble|ens|pf|m|e|c|)[_ .-]?(?<number>[0-9]{1,5})|control|ctrl|cf))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Member();
}
