using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>Wind speed from components, and components turned from a grid's axes to east and north.</summary>
internal static class Winds
{
    public static Field[] Derive(Variable wanted, Field[] along, Field[] across, Field[] direct)
    {
        ILookup<(FieldTime, Geometry), Field> partners = across.ToLookup(field => (field.Time, field.Geometry));

        List<Field> derived = [];
        foreach (Field u in along)
        {
            foreach (Field v in partners[(u.Time, u.Geometry)])
            {
                FieldType type = u.Type with
                {
                    Variable = wanted,
                    IsGridRelative = false,
                    Units = wanted.IsAngle ? wanted.Units : u.Type.Units,
                };
                derived.Add(new CombinedField(type, u.Time, [u, v], CombinationFor(wanted, u)));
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

    public static Field[] Component(Variable wanted, Field[] speeds, Field[] directions)
    {
        ILookup<(FieldTime, Geometry), Field> partners = directions.ToLookup(field => (field.Time, field.Geometry));
        bool isEastward = wanted.Name == wanted.Components[0];
        return
        [
            .. speeds.SelectMany(
                speed => partners[(speed.Time, speed.Geometry)],
                (speed, direction) =>
                    new CombinedField(
                        speed.Type with
                        {
                            Variable = wanted,
                        },
                        speed.Time,
                        [speed, direction],
                        (wind, _) => Component(wind[0], wind[1], isEastward)
                    )
            ),
        ];
    }

    /// <summary>A calm has components of zero, and a variable wind has none.</summary>
    public static float Component(float speed, float direction, bool isEastward) =>
        speed == 0 ? 0 : -speed * (isEastward ? float.SinPi(direction / 180) : float.CosPi(direction / 180));

    /// <summary>Where the wind comes from, from 0 up to 360 degrees. A calm has none.</summary>
    public static float Direction(float eastward, float northward) =>
        eastward == 0 && northward == 0 ? float.NaN : (180 * float.Atan2Pi(-eastward, -northward) + 360) % 360;

    private static CombinedField.Combine CombinationFor(Variable wanted, Field u)
    {
        if (wanted.IsWindComponent)
        {
            return Turned(u, Array.IndexOf(wanted.Components, wanted.Name));
        }

        if (!wanted.IsAngle)
        {
            return Speed;
        }

        CombinedField.Combine eastward = Turned(u, 0);
        CombinedField.Combine northward = Turned(u, 1);
        return (wind, point) => Direction(eastward(wind, point), northward(wind, point));
    }

    private static float Speed(ReadOnlySpan<float> wind, int point) => float.Hypot(wind[0], wind[1]);

    private static CombinedField.Combine Turned(Field u, int component) =>
        (wind, point) =>
        {
            (double sin, double cos) = Math.SinCos(u.Type.IsGridRelative ? u.Geometry.Bearing(point) : 0);
            return (float)(component == 0 ? wind[0] * cos + wind[1] * sin : wind[1] * cos - wind[0] * sin);
        };
}
