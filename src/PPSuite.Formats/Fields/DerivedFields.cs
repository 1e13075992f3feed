using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>Fields that are worked out from others of the same time and points.</summary>
internal static class DerivedFields
{
    /// <summary>One for each time at which all of a recipe's inputs are there.</summary>
    public static Field[] Of(Variable wanted, Recipe recipe, Field[][] inputs) =>
        [
            .. Together(inputs)
                .Select(parts => new CombinedField(
                    parts[0].Type with
                    {
                        OwnName = wanted.Components.Length > 0 ? parts[0].Type.OwnName : wanted.Name,
                        Title = wanted.Title,
                        Variable = wanted,
                        Units = wanted.Units,
                        IsGridRelative = false,
                        Grib2 = null,
                    },
                    parts[0].Time,
                    parts,
                    (values, _) => recipe.Of(values)
                )),
        ];

    /// <summary>One component of winds that may run along a grid's axes, turned to east or north.</summary>
    public static Field[] Turned(Variable wanted, Field[] along, Field[] across)
    {
        bool isEastward = wanted.Name == wanted.Components[0];
        CombinedField.Combine Turn(Field u) =>
            (wind, point) =>
            {
                (double sin, double cos) = Math.SinCos(u.Type.IsGridRelative ? u.Geometry.Bearing(point) : 0);
                return (float)(isEastward ? wind[0] * cos + wind[1] * sin : wind[1] * cos - wind[0] * sin);
            };
        Field[] turned =
        [
            .. Together([along, across])
                .Select(wind => new CombinedField(
                    wind[0].Type with
                    {
                        Variable = wanted,
                        IsGridRelative = false,
                    },
                    wind[0].Time,
                    wind,
                    Turn(wind[0])
                )),
        ];
        return turned.Length > 0
            ? turned
            : throw new InputException(
                $"{along.Concat(across).First().Source}: the wind is relative to the grid, "
                    + "and turning it needs both components on the same points. Add the file with the other one."
            );
    }

    private static IEnumerable<Field[]> Together(Field[][] inputs)
    {
        ILookup<(FieldTime, Geometry), Field>[] byTime =
        [
            .. inputs.Select(fields => fields.ToLookup(field => (field.Time, field.Geometry))),
        ];
        return byTime[0]
            .Where(first => byTime.All(other => other.Contains(first.Key)))
            .Select(first => byTime.Select(other => other[first.Key].First()).ToArray());
    }
}
