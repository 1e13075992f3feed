using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Catalog;

/// <summary>A catalog's fields by their type, and the joining of those that belong together.</summary>
internal sealed class FieldIndex(FieldCatalog catalog)
{
    private readonly ReadOptions _options = catalog.Options;

    public ILookup<FieldType, Field> ByType { get; } = OnChosenGrid(catalog).ToLookup(field => field.Type);

    public static void RequireOneWindow(string text, Field[] fields)
    {
        IEnumerable<Field>? clash = fields
            .GroupBy(field => (field.Time.Cycle, field.Time.Lead, field.Geometry))
            .FirstOrDefault(group => group.Count() > 1);
        if (clash is null)
        {
            return;
        }

        string SelectorOf(Field field) =>
            field.Type.Variable is { } variable
                ? $"{new VariableName(variable, Window: field.Time.Window)}"
                : $"{text}:lengthOfTimeRange=N";
        throw new InputException(
            $"{clash.First().Source}: {Text.Quote(text)} is there for several time windows at "
                + $"{clash.First().Time}. Name one: {Text.Some(clash.Select(SelectorOf))}."
        );
    }

    public Field[] Of(Func<FieldType, bool> wanted) =>
        [.. ByType.Where(group => wanted(group.Key)).SelectMany(group => group)];

    public static Field[] Merge(Field[] fields, FieldConverter converter) =>
        [
            .. fields
                .Select(converter.Convert)
                .GroupBy(field => (field.Time, field.Geometry))
                .Select(group => MergedField.Of([.. group])),
        ];

    /// <summary>One field for each time and geometry, in the units in which the quantity is held.</summary>
    public Field[] Merge(
        Field[] fields,
        Quantity quantity,
        Variable? variable,
        string text,
        string? unitsOfWhole = null
    )
    {
        string? stated = _options.UnitsOf(text)
            ?? _options.UnitsOf(quantity.Name)
            ?? (variable is null ? null : _options.UnitsOf(variable.Name))
            ?? unitsOfWhole;
        return Merge(fields, new(quantity, variable, stated, _options.Reporter));
    }

    private static IEnumerable<Field> OnChosenGrid(FieldCatalog catalog)
    {
        if (catalog.Options.GridNumber is not { } number)
        {
            return catalog.Fields;
        }

        Geometry wanted = catalog.Geometries.ElementAtOrDefault(number - 1)
            ?? throw new InputException(
                $"--grid-number is {number}, but the files have "
                    + $"{Text.Count(catalog.Geometries.Count, "grid")}. `ppsuite inspect` lists them."
            );
        return catalog.Fields.Where(field => field.Geometry == wanted);
    }
}
