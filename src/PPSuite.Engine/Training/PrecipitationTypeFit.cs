using PPSuite.Engine.Alignment;
using PPSuite.Engine.Derived;
using PPSuite.Engine.Formulas;
using PPSuite.Engine.Models;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Streams;
using PPSuite.Engine.Timing;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Metar;
using PPSuite.Formats.Observations;
using PPSuite.Formats.Settings;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Training;

/// <summary>
/// Fits the wet-bulb temperatures that part the types of precipitation to the present weather in the reports of the
/// training period. Each type then comes as often as it was reported.
/// </summary>
internal static class PrecipitationTypeFit
{
    private const string WetBulb = "wet_bulb";
    private const float Freezing = 273.15f;
    private const int FewestOfRainAndSnow = 30;

    /// <summary>
    /// With fewer reports of it, freezing rain keeps its usual band. One winter without any does not rule it out.
    /// </summary>
    private const int FewestOfFreezingRain = 10;
    private const float UsualFreezingFrom = Freezing - 0.1f;

    private static readonly string[] Columns = ["t2m", "d2m", PresentWeather.Name];

    /// <summary>True for variables from which a type of precipitation can be derived.</summary>
    public static bool Suits(IEnumerable<string> variables, VariableTable table)
    {
        string?[] names = [.. variables.Select(name => table.Parse(name)?.Variable.Name)];
        return names.Contains("tp") && names.Contains("t2m") && (names.Contains("d2m") || names.Contains("r2"));
    }

    public static ModelFile AddTo(ModelFile model, ObservationRequest observations, IReporter reporter)
    {
        if (model.Stations is not { } stations || !Suits(new ModelSet(model).Variables, observations.Options.Variables))
        {
            return model;
        }

        using ObservationFiles files = ObservationFiles.Open(observations.Files, observations.Again().Options, Columns);
        if (!Columns.All(files.Reports.Has))
        {
            return model;
        }

        DateTime last = observations.Until ?? model.Manifest.Training.To.AddHours(model.Manifest.LeadHours[^1]);
        (float WetBulb, int Type)[] reports = WetReports(
            files.Reports,
            stations,
            model.Manifest.Training.From,
            last,
            observations.Options
        );
        if (Fit(reports) is not { } limits)
        {
            reporter.Info(
                $"{PresentWeather.Name} keeps its usual limits. To fit them takes {FewestOfRainAndSnow} reports each "
                    + "of rain and of snow."
            );
            return model;
        }

        string found = string.Join(", ", limits.Select(limit => $"{limit.Key} {limit.Value - Freezing:0.00} degC"));
        reporter.Info(
            $"{PresentWeather.Name} is fitted to {Text.Count(reports.Length, "report")} of present weather: {found}."
        );
        return FittedTemperatures.AddTo(model, PresentWeather.Name, limits);
    }

    /// <summary>The limits of the formula, in kelvin. Null where there are too few reports.</summary>
    public static Dictionary<string, double>? Fit((float WetBulb, int Type)[] reports)
    {
        int CountOf(int type) => reports.Count(report => report.Type == type);
        if (Math.Min(CountOf(PresentWeather.Rain), CountOf(PresentWeather.Snow)) < FewestOfRainAndSnow)
        {
            return null;
        }

        float[] frozen =
        [
            .. reports.Select(report => report.WetBulb).Where(wetBulb => wetBulb < Freezing).Order(),
            Freezing,
        ];
        int freezingRain = CountOf(PresentWeather.FreezingRain);
        float freezingFrom =
            freezingRain < FewestOfFreezingRain
                ? UsualFreezingFrom
                : LimitAbove(frozen, frozen.Length - 1 - freezingRain);
        float[] others =
        [
            .. reports
                .Select(report => report.WetBulb)
                .Where(wetBulb => wetBulb < freezingFrom || wetBulb >= Freezing)
                .Order(),
        ];

        // Outside the band of freezing rain, the other types share the reports as they do in the whole record.
        double scale = (double)others.Length / (reports.Length - freezingRain);
        int snow = CountOf(PresentWeather.Snow);
        return new()
        {
            ["freezing_from"] = freezingFrom,
            ["snow_below"] = LimitAbove(others, (int)Math.Round(scale * snow)),
            ["rain_from"] = LimitAbove(others, (int)Math.Round(scale * (snow + CountOf(PresentWeather.Sleet)))),
        };
    }

    /// <summary>The value that so many of some rising values lie below.</summary>
    private static float LimitAbove(float[] rising, int count) =>
        (rising[Math.Clamp(count - 1, 0, rising.Length - 1)] + rising[Math.Clamp(count, 0, rising.Length - 1)]) / 2;

    private static (float WetBulb, int Type)[] WetReports(
        StationReports reports,
        StationSet stations,
        DateTime from,
        DateTime to,
        ReadOptions options
    )
    {
        string[] names = [.. reports.Columns.Select(column => column.Name)];
        int[] places = Array.ConvertAll(Columns, column => Array.IndexOf(names, column));
        Station?[] known = [.. reports.Stations.Stations.Select(station => stations.Find(station.Id))];
        List<Station> sites = [];
        List<float[]> rows = [];
        foreach ((int station, DateTime time, float[] values) in reports.Merged())
        {
            float[] row = Array.ConvertAll(places, place => values[place]);
            if (
                known[station] is { } site
                && time >= from
                && time <= to
                && row[^1] > PresentWeather.None
                && !row.Any(float.IsNaN)
            )
            {
                sites.Add(site);
                rows.Add(row);
            }
        }

        return rows.Count == 0
            ? []
            : [.. WetBulbs(new(sites), rows, options).Zip(rows, (wetBulb, row) => (wetBulb, (int)row[^1]))];
    }

    /// <summary>By the very formula that the forecasts use, with each report as a point of its own.</summary>
    private static float[] WetBulbs(StationSet sites, List<float[]> rows, ReadOptions options)
    {
        VariableLayout Input(string name)
        {
            Variable variable = options.Variables[name];
            var type = new FieldType(name, variable.Title, Level.Unstated, Statistic.Instant, variable.Units, variable);
            return new(new(name, variable.Units), type, TimeAxis.Of([TimeSpan.Zero], length: null))
            {
                RawMembers = [0],
            };
        }

        var layout = new Layout(
            [default],
            sites,
            DomainMaker.WithoutOrography(sites),
            [Input(Columns[0]), Input(Columns[1])]
        )
        {
            Members = [0],
        };
        var known = new DerivedVariables(layout, options, new([], plugins: null));
        known.Add(FormulaText.ParseDerived(WetBulb, "")[0], isEvent: false);
        var slice = new Slice(default, TimeSpan.Zero)
        {
            Members = new Dictionary<string, float[]>
            {
                [Columns[0]] = [.. rows.Select(row => row[0])],
                [Columns[1]] = [.. rows.Select(row => row[1])],
            },
        };
        return Derivation.AddAll(known.Derivations, slice)[WetBulb];
    }
}
