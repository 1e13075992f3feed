using System.Globalization;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Products;
using PPSuite.Formats.Tables;

namespace PPSuite.Formats.Delimited;

/// <summary>
/// What a column of a wide table holds: the reverse of <see cref="ProductLayer.Name"/>. Headers have no units, so that
/// programs can use them as names. Each variable has a column of its units, such as t2m_units.
/// </summary>
internal sealed record WideHeader(string Variable, string Units, Role Role, double Label)
{
    public const string UnitsSuffix = "_units";

    private static readonly (string Start, Role Role)[] WithLabels =
    [
        ("m", Role.Member),
        ("p", Role.Percentile),
        ("sector_", Role.Sector),
        .. Roles.OfThresholds.Select(side => ($"{side.Relation()}_", side)),
    ];

    private static readonly Role[] WithoutLabels = [Role.Mean, Role.Spread, Role.Other, Role.Observed];

    /// <summary>Categories have what their codes mean in place of units, as in "0=none 1=rain".</summary>
    public static string UnitsCellOf(ProductLayout layout) =>
        layout.Categories.Length == 0
            ? layout.Units
            : string.Join(' ', layout.Categories.Select(each => $"{each.Code}={each.Name}"));

    public static bool IsOfUnits(Column column) =>
        column.Name.EndsWith(UnitsSuffix, StringComparison.OrdinalIgnoreCase);

    /// <summary>Null for a column of another kind. <paramref name="units"/> are the table's columns of units.</summary>
    public static WideHeader? Of(Column column, Column[] units, Row row)
    {
        string probability = new ProductPart(Role.Event, []).Suffix;
        if (column.Units is not null || units.Length == 0)
        {
            return null;
        }

        if (column.Name.EndsWith(probability, StringComparison.OrdinalIgnoreCase))
        {
            return new(column.Name[..^probability.Length], "1", Role.Event, Label: 0);
        }

        // One variable's name may begin with another's.
        return units
            .OrderByDescending(each => each.Name.Length)
            .Select(each => (Variable: each.Name[..^UnitsSuffix.Length], Cell: row[each]))
            .Where(each => column.Name.StartsWith($"{each.Variable}_", StringComparison.OrdinalIgnoreCase))
            .Select(each => Of(each.Variable, column.Name[(each.Variable.Length + 1)..].ToLowerInvariant(), each.Cell))
            .FirstOrDefault(header => header is not null);
    }

    private static double? NumberIn(string text) =>
        double.TryParse(
            text,
            NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out double number
        ) && double.IsFinite(number)
            ? number
            : null;

    private static WideHeader? Of(string variable, string field, string unitsCell)
    {
        string[][] categories =
        [
            .. unitsCell.Split(' ').Select(each => each.Split('=')).Where(pair => pair.Length == 2),
        ];
        string units = categories.Length > 0 ? "1" : unitsCell;
        if (
            Array.Find(categories, pair => field.Equals(pair[1], StringComparison.OrdinalIgnoreCase)) is { } category
            && NumberIn(category[0]) is { } code
        )
        {
            return new(variable, units, Role.Category, code);
        }

        foreach ((string start, Role role) in WithLabels)
        {
            if (
                field.StartsWith(start, StringComparison.OrdinalIgnoreCase)
                && NumberIn(field[start.Length..]) is { } label
            )
            {
                return new(variable, units, role, label);
            }
        }

        return WithoutLabels
            .Where(role => new ProductPart(role, []).Suffix == $"_{field}")
            .Select(role => new WideHeader(variable, units, role, Label: 0))
            .FirstOrDefault();
    }
}
