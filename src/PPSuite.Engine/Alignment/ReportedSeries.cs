using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Alignment;

/// <summary>
/// The stations' series of a variable, from reports and from fields at stations, with what the reports imply.
/// </summary>
internal sealed class ReportedSeries(StationReports reports, FieldSelector selector, VariableTable table)
{
    /// <summary>The variables that a report needs beside one, for it to be understood.</summary>
    public static string[] Companions(Variable? variable, VariableTable table)
    {
        if (
            variable is { Components.Length: > 0 }
            && (variable.IsWindComponent || variable.IsAngle)
            && !variable.IsOnPressure
        )
        {
            Variable component = table[variable.Components[0]];
            return
            [
                .. new[] { table.WholeOf(component, isAngle: false), table.WholeOf(component, isAngle: true) }
                    .OfType<Variable>()
                    .Select(whole => whole.Name),
            ];
        }

        return (variable?.Cap ?? variable?.Floor) is { } limit ? [limit] : [];
    }

    /// <summary>True for a component of the wind where the reports have its speed and direction.</summary>
    public bool CanDerive(Variable? variable) =>
        variable is { IsWindComponent: true } && Companions(variable, table) is [_, _] both && both.All(reports.Has);

    /// <summary>The limits of a variable's reports, where they state any.</summary>
    public IEnumerable<(Station Station, StationSeries Series)> LimitsOf(Variable? variable)
    {
        if ((variable?.Cap ?? variable?.Floor) is not { } name)
        {
            return [];
        }

        IEnumerable<(Station, StationSeries)> filed = selector.TrySelect(name) is { } fields
            ? ObservedFields.AtStations(fields)
            : [];
        return reports.Has(name) ? filed.Concat(reports.Stations.Stations.Zip(reports.Series(name))) : filed;
    }

    public IEnumerable<(Station Station, StationSeries Series)> Of(string column) =>
        reports.Stations.Stations.Zip(SeriesOf(column));

    private static StationSeries Combined(
        StationSeries first,
        StationSeries second,
        Func<float, float, float> combine
    ) =>
        StationSeries.WithoutGaps(
            first.Times,
            [.. first.Times.Zip(first.Values, (time, value) => combine(value, second.Nearest(time, TimeSpan.Zero)))]
        );

    private IEnumerable<StationSeries> SeriesOf(string column)
    {
        VariableName? name = table.Parse(column);
        if (name is { Window: not null })
        {
            return LongerWindows.Of(name, reports, table);
        }

        if (
            name?.Variable is { IsAngle: true } angle
            && Companions(angle, table) is [var speed, _]
            && reports.Has(speed)
        )
        {
            // Tables write 0 for the direction of a calm.
            return reports
                .Series(column)
                .Zip(reports.Series(speed), (directions, speeds) =>
                    Combined(directions, speeds, (direction, own) => own == 0 ? float.NaN : direction)
                );
        }

        if (reports.Has(column))
        {
            return reports.Series(column);
        }

        string[] whole = Companions(name!.Variable, table);
        bool isEastward = column == name.Variable.Components[0];
        return reports
            .Series(whole[0])
            .Zip(reports.Series(whole[1]), (speeds, directions) =>
                Combined(speeds, directions, (own, direction) => Winds.Component(own, direction, isEastward))
            );
    }
}
