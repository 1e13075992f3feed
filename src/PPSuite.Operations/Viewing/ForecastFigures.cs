using System.Globalization;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Plots;
using PPSuite.Engine.Products;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Support;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Operations.Viewing;

/// <summary>A panel, and the names of the other forecasts on it.</summary>
internal sealed record Figure(Panel Panel, params Track[] Tracks);

/// <summary>The chosen variable at the chosen place, with a row for each lead.</summary>
internal sealed record ValueTable(string[] Header, (TimeSpan Lead, string[] Cells)[] Rows);

/// <summary>The maps, meteograms and table of the forecast page.</summary>
internal sealed class ForecastFigures(IssuedForecast forecast)
{
    private readonly PlottedVariable _chosen = forecast.Chosen;
    private readonly Dictionary<string, (StationForecast Values, Track[] Sources)> _read = [];

    public IssuedForecast Forecast => forecast;

    /// <summary>What a reader must know of how the product's numbers became these pictures.</summary>
    public IEnumerable<string> Remarks()
    {
        FieldSeries series = _chosen.Source.Main;
        if (_chosen.Forecast.IsAngle && series.Role == Role.Mean)
        {
            yield return "The range of a direction is worked out from its mean and its spread.";
        }
        else if (series.Role == Role.Mean)
        {
            yield return "The product has only the mean, which stands in place of the median.";
        }
        else if (
            series.Role == Role.Percentile
            && PlottedVariable.Levels.Any(level => !series.Labels.Contains(100 * level))
        )
        {
            yield return $"The product has the percentiles {Text.Some(series.Labels)}. "
                + "Others are worked out from those.";
        }

        ProductSpec product = forecast.Issued.Product.Spec;
        foreach ((int index, WarningRule rule) in (product.Warnings?.Rules ?? []).Index())
        {
            yield return $"{WarningLevel.VariableName}{index + 1} is {rule.Event.Source}. "
                + $"It gives {rule.Level} from {100 * rule.LeastProbability:0.#}%.";
        }

        if (product.Radius is { } radius)
        {
            yield return $"Probabilities are those of the event anywhere within {radius} km.";
        }

        if (forecast.Place is { Kilometres: { } distance } place && distance >= 0.05)
        {
            yield return $"{place.Station.Id} is the nearest, {distance:0.0} km from the position that was asked for.";
        }
    }

    public IEnumerable<Panel> Maps()
    {
        TimeSpan lead = _chosen.LeadFrom(forecast.Lead);
        string time = $"{_chosen.Cycle + lead:d MMM HH:mm}";
        if (!_chosen.Source.Domain.Latitudes.Span.ContainsAnyExcept(float.NaN))
        {
            return [];
        }

        if (_chosen.IsWarning)
        {
            return WarningMaps(lead, $"Warnings, period to {time}");
        }

        ForecastQuery query = forecast.Query;
        var painter = new MapPainter(_chosen.Source.Target)
        {
            Chosen = forecast.Place?.Station,
            LinkOf = place => (query with { Station = place.Id }).At(),
        };
        if (_chosen.HasValues)
        {
            float[] medians = MapPanels.Medians(_chosen, lead);
            return
            [
                painter.Draw($"{_chosen.Title} [{_chosen.ShownUnits}], {time}", medians, MapPainter.ScaleOf([medians])),
            ];
        }

        return _chosen
            .Chances(lead)
            .Where(chance => chance.Name != ChancePanels.Nothing)
            .Select(chance => painter.Draw($"Chance of {chance.Name} [%], {time}", chance.Percents, (0, 100)));
    }

    /// <summary>
    /// A variable through the forecast at the chosen place: its values beside its sources, and its probabilities.
    /// </summary>
    public IEnumerable<Figure> Of(PlottedVariable variable)
    {
        if (variable.HasValues)
        {
            (StationForecast values, Track[] sources) = Read(variable);
            yield return new(Meteogram.Of(values, sources), sources);
        }

        if (variable.IsWarning && forecast.Issued.Product.Spec.Warnings is { } warnings)
        {
            yield return new(
                ChancePanels.OfLevels(forecast.AtPlace(variable), [WarningTable.NoWarning, .. warnings.Levels])
            );
        }

        if (variable.Forecast.FiledEvents.Length > 0)
        {
            yield return new(ChancePanels.Of(forecast.AtPlace(variable)));
        }
    }

    /// <summary>Null where no earlier cycle reaches into this one.</summary>
    public Figure? BesideEarlier()
    {
        Track[] earlier = _chosen.HasValues ? [.. forecast.EarlierOf(_chosen)] : [];
        return earlier.Length == 0
            ? null
            : new(Meteogram.Of(Read(_chosen).Values with { Title = "Beside the earlier cycles" }, earlier), earlier);
    }

    public ValueTable Table()
    {
        PlottedVariable here = forecast.AtPlace(_chosen);
        List<(string Name, Func<TimeSpan, string> Cell)> columns = _chosen.HasValues ? ColumnsOfValues() : [];
        if (_chosen.IsWarning)
        {
            columns.Add(
                ("level", lead =>
                    forecast.Issued.Product.Spec.Warnings?.NameOf(here.Source.Read(here.Cycle, lead)[0]) ?? "-"
                )
            );
        }

        Dictionary<TimeSpan, (string Name, float[] Percents)[]> chances = here.Leads.ToDictionary(
            lead => lead,
            here.Chances
        );
        foreach ((int index, (string name, _)) in chances[here.Leads[0]].Index())
        {
            columns.Add(($"{name} [%]", lead => Shown(chances[lead][index].Percents[0], decimals: 0)));
        }

        return new(
            [.. columns.Select(column => column.Name)],
            [.. here.Leads.Select(lead => (lead, columns.Select(column => column.Cell(lead)).ToArray()))]
        );
    }

    private static string Shown(double value, int decimals) =>
        double.IsNaN(value)
            ? "-"
            : (Math.Round(value, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture);

    private List<(string, Func<TimeSpan, string>)> ColumnsOfValues()
    {
        (StationForecast values, Track[] sources) = Read(_chosen);
        Dictionary<TimeSpan, StationValue> at = values.Values.ToDictionary(value => value.Lead);
        bool isSmall = !values.Values.Any(value => Math.Abs(value.Median) >= 2);
        string Number(float value) =>
            values.IsAngle ? Shown((value + 360) % 360, decimals: 0) : Shown(value, isSmall ? 2 : 1);

        List<(string, Func<TimeSpan, string>)> columns =
        [
            ($"median [{values.ShownUnits}]", lead => Number(at[lead].Median)),
            ("10%", lead => Number(at[lead].Quantiles[0])),
            ("90%", lead => Number(at[lead].Quantiles[^1])),
        ];
        foreach (Track source in sources)
        {
            columns.Add(
                (source.Name, lead => Number(source.Medians.GetValueOrDefault(values.Cycle + lead, float.NaN)))
            );
        }

        if (sources.Length == 0 && values.Values.Any(value => !float.IsNaN(value.Raw)))
        {
            columns.Add(("raw", lead => Number(at[lead].Raw)));
        }

        if (values.Values.Any(value => !float.IsNaN(value.Observed)))
        {
            columns.Add(("observed", lead => $"{Number(at[lead].Observed)} {at[lead].Beyond}".TrimEnd()));
        }

        return columns;
    }

    private (StationForecast Values, Track[] Sources) Read(PlottedVariable variable)
    {
        if (!_read.TryGetValue(variable.Name, out (StationForecast, Track[]) read))
        {
            _read[variable.Name] = read = (forecast.ValuesOf(variable), [.. forecast.SourcesOf(variable)]);
        }

        return read;
    }

    /// <summary>Empty for groups of stations, and where the regions are no longer those of the product.</summary>
    private Panel[] WarningMaps(TimeSpan lead, string title)
    {
        if (forecast.Issued.Product.Spec is not { Regions: { } file, Warnings: { } warnings })
        {
            return [];
        }

        RegionSet regions = file.Read(new(WarningsOnly.Silent));
        bool fits =
            regions.Regions[0].Outline is not null
            && regions.Stations.Select(each => each.Id).SequenceEqual(_chosen.Source.Domain.StationIds!);
        return fits ? [new WarningMap(regions, warnings).Draw(title, _chosen.Source.Read(_chosen.Cycle, lead))] : [];
    }
}
