using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Producers;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Catalog;

/// <summary>Makes a variable of the table from the fields that can stand in for it.</summary>
internal static class StandIns
{
    /// <paramref name="orography"/> is asked for only if a height must be put above the ground.
    public static Field[] Translate(Field[] fields, Func<FieldSeries?> orography, ReadOptions options)
    {
        // A field that only has another name is better than one that must be worked out.
        Field[] chosen =
        [
            .. fields.GroupBy(field => field.Type.StandIn!.Translation).MinBy(group => group.Key)
                ?? Enumerable.Empty<Field>(),
        ];
        return chosen.FirstOrDefault()?.Type.StandIn!.Translation switch
        {
            Translation.Rate => [.. chosen.Select(field => Summed(field, options)).OfType<Field>()],
            Translation.AboveSea => AboveGround(chosen, orography(), options),
            _ => [.. chosen.Select(field => new RecastField(field, TypeOf(field), field.Time, field.Labels))],
        };
    }

    private static FieldType TypeOf(Field field)
    {
        VariableName name = field.Type.StandIn!.Name;
        return field.Type with
        {
            Variable = name.Variable,
            Statistic = name.Variable.Statistic,
            Level = name.Variable.IsOnPressure ? Level.AtPressure(name.Hectopascals) : Level.Unstated,
            Grib2 = null,
        };
    }

    /// <summary>Null for a rate at an instant, which says little of any sum.</summary>
    private static RecastField? Summed(Field field, ReadOptions options)
    {
        FieldTime time = field.Time;
        TimeSpan? window = time.Window
            ?? (
                options.SumWindow is { } stated && time.Valid is { } valid
                    ? SumWindows.At(stated, valid, time.Lead)
                    : null
            );
        string units = field.Type.Units == "" ? field.Type.StandIn!.Units : field.Type.Units;
        if (window is null || Units.MillimetresPerSecond(units) is not { } rate)
        {
            return null;
        }

        return new(
            field,
            TypeOf(field) with
            {
                Units = "mm",
            },
            time with
            {
                Window = window,
            },
            field.Labels,
            rate * window.Value.TotalSeconds
        );
    }

    private static Field[] AboveGround(Field[] heights, FieldSeries? orography, ReadOptions options)
    {
        List<Field> aboveGround = [];
        foreach (IGrouping<Geometry, Field> onOneGrid in heights.GroupBy(field => field.Geometry))
        {
            Field ground = orography?.Fields.LastOrDefault(field => field.Geometry == onOneGrid.Key)
                ?? throw new InputException(
                    $"{heights[0].Source}: the ceiling is above the sea, and putting it above the ground needs "
                        + "orog on the same grid. Add the file with orog to --forecasts."
                );
            var metres = new float[ground.Geometry.Count];
            ground.Read(0, null, metres);
            aboveGround.AddRange(
                onOneGrid.Select(field => new CombinedField(
                    TypeOf(field) with
                    {
                        Units = "m",
                    },
                    field.Time,
                    [field],
                    (values, point) => Math.Max(values[0] - metres[point], 0)
                ))
            );
        }

        options.Reporter.Info(
            $"{heights[0].Source}: the ceiling is taken to be above the sea, and the model's orography is subtracted."
        );
        return [.. aboveGround];
    }
}
