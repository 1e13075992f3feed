using PPSuite.Formats.Variables;

namespace PPSuite.Formats.Fields;

/// <summary>Mean fluxes over a window, from means or energies over other windows.</summary>
internal static class Fluxes
{
    /// <summary>Packing leaves a total's night-time steps this far from zero, in W m-2.</summary>
    private const float Rounding = 0.5f;

    /// <summary>
    /// With no <paramref name="window"/>, fluxes stay as they are, and energies become means between the closest leads.
    /// </summary>
    public static Field[] Derive(Field[] fields, TimeSpan? window, string? statedUnits, IReporter reporter)
    {
        string UnitsOf(Field field) => statedUnits ?? field.Type.Units;
        bool IsEnergy(Field field) => Units.Between(UnitsOf(field), "J m-2") is not null;
        if (!fields.Any(IsEnergy) && fields.All(field => window is null || field.Time.Window == window))
        {
            return fields;
        }

        if (fields.FirstOrDefault(field => IsEnergy(field) && field.Time.Window is null) is { } unsure)
        {
            reporter.Warn(
                $"{unsure.Source} does not say what period its energies cover, so they are taken as totals since "
                    + "the start of the run. --sum-window can say it."
            );
        }

        Field[] energies =
        [
            .. fields
                .Select(field => InJoules(field, UnitsOf(field)))
                .OfType<Field>()
                .GroupBy(field => (field.Time, field.Geometry))
                .Select(same => MergedField.Of([.. same])),
        ];
        TimeSpan length = window ?? ShortestStep(energies);
        return length == TimeSpan.Zero
            ? []
            :
            [
                .. Windows
                    .Derive(energies, length, Statistic.Sum)
                    .Select(field => InWatts(field, fields[0].Type, length)),
            ];
    }

    /// <summary>Null for a flux at an instant.</summary>
    private static RecastField? InJoules(Field field, string units)
    {
        // With no variable, the small falls of a packed total are no error.
        FieldType type = field.Type with { Units = "J m-2", Variable = null };
        if (Units.Between(units, "J m-2") is { } toJoules)
        {
            return new(
                field,
                type,
                field.Time with
                {
                    Window = field.Time.Window ?? field.Time.Lead,
                },
                field.Labels,
                toJoules.Factor
            );
        }

        if (field.Time.Window is { Ticks: > 0 } window && Units.Between(units, "W m-2") is { } toWatts)
        {
            return new(field, type, field.Time, field.Labels, toWatts.Factor * window.TotalSeconds);
        }

        return null;
    }

    private static CombinedField InWatts(Field energy, FieldType type, TimeSpan window)
    {
        float Mean(ReadOnlySpan<float> joules, int point)
        {
            float watts = joules[0] / (float)window.TotalSeconds;
            float noise = Math.Max(Rounding, (float)(energy.Precision / window.TotalSeconds));
            return Math.Abs(watts) <= noise ? 0 : watts;
        }

        return new(type with { Units = "W m-2", Statistic = Statistic.Average }, energy.Time, [energy], Mean);
    }

    private static TimeSpan ShortestStep(Field[] energies)
    {
        TimeSpan[] leads = [.. energies.Select(field => field.Time.Lead).Distinct().Order()];
        IEnumerable<TimeSpan> steps = leads.Zip(leads.Skip(1), (before, after) => after - before);
        return steps
            .Concat(energies.Select(field => field.Time.Window!.Value))
            .Where(step => step > TimeSpan.Zero)
            .DefaultIfEmpty()
            .Min();
    }
}
