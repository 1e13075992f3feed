using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>Wind speed from components, and components turned from a grid's axes to east and north.</summary>
internal static class Winds
{
    public static Field[] Derive(Variable wanted, Field[] along, Field[] across, Field[] direct)
    {
        ILookup<(FieldTime, Geometry), Field> partners = across.ToLookup(field => (field.Time, field.Geometry));
        int component = Array.IndexOf(wanted.Components, wanted.Name);
        List<Field> derived = [];
        foreach (Field u in along)
        {
            foreach (Field v in partners[(u.Time, u.Geometry)])
            {
                FieldType type = u.Type with { Variable = wanted, IsGridRelative = false };
                derived.Add(new CombinedField(type, u.Time, [u, v], component < 0 ? Speed : Turned(u, component)));
            }
        }

        if (derived.Count == 0 && direct.Length > 0)
        {
            throw new InputException(
                $"{direct[0].Source}: the wind is relative to the grid, "
                    + "and turning it needs both components on the same points. Add the file with the other one."
            );
        }

        return [.. derived];
    }

    private static float Speed(ReadOnlySpan<float> wind, int point) => float.Hypot(wind[0], wind[1]);

    private static CombinedField.Combine Turned(Field u, int component) =>
        (wind, point) =>
        {
            (double sin, double cos) = Math.SinCos(u.Type.IsGridRelative ? u.Geometry.Bearing(point) : 0);
            return (float)(component == 0 ? wind[0] * cos + wind[1] * sin : wind[1] * cos - wind[0] * sin);
        };
}
