using PPSuite.Formats.Observations;

namespace PPSuite.Formats.Bufr;

/// <summary>
/// Names a subset's values as our variables. They are read in order, because a period or a sensor's height applies to
/// what follows it.
/// </summary>
internal sealed class Measurements
{
    // A thermometer below this is on the grass.
    private const double LeastScreenMetres = 1;
    private const double LongestUsualGustMinutes = 60;

    // Minutes before the report are negative. Two periods in a row are the start and the end of a window.
    private double _period = double.NaN;
    private double _periodBefore = double.NaN;
    private double _sensorHeight = double.NaN;
    private string _previousKey = "";

    private bool IsOnGrass => _sensorHeight < LeastScreenMetres;

    /// <summary>The start of the window, if it ends at the report's time. Otherwise NaN.</summary>
    private double WindowStart
    {
        get
        {
            if (double.IsNaN(_periodBefore))
            {
                return _period;
            }

            return _period == 0 ? _periodBefore : double.NaN;
        }
    }

    public static IEnumerable<(string Name, double Value)> Of(Subset subset)
    {
        var context = new Measurements();
        List<(double Period, double Value)> gusts = [];
        foreach ((string key, double value) in subset.Values)
        {
            context.Note(key, value);
            if (!double.IsNaN(value) && context.Name(key, value) is { } measurement)
            {
                yield return measurement;
            }

            if (key == "maximumWindGustSpeed" && !double.IsNaN(value) && context._period >= -LongestUsualGustMinutes)
            {
                gusts.Add((context._period, value));
            }
        }

        // With no window named, a gust is that of the longest period up to an hour.
        if (gusts.Count > 0)
        {
            yield return ("fg10", gusts.Min().Value);
        }
    }

    private static string Over(double start) => start % 60 == 0 ? $"{-start / 60}" : $"{-start}min";

    /// <summary>A negative amount stands for a trace.</summary>
    private static double Amount(double value) => value < 0 ? StationReports.Trace : value;

    private void Note(string key, double value)
    {
        if (key == "timePeriod")
        {
            _periodBefore = _previousKey == key ? _period : double.NaN;
            _period = value;
        }
        else if (key.StartsWith("heightOfSensor", StringComparison.Ordinal))
        {
            _sensorHeight = value;
        }

        _previousKey = key;
    }

    private (string Name, double Value)? Name(string key, double value) =>
        key switch
        {
            "airTemperature" or "airTemperatureAt2M" when !IsOnGrass => ("t2m", value),
            "dewpointTemperature" or "dewpointTemperatureAt2M" => ("d2m", value),
            "windSpeed" or "windSpeedAt10M" => ("si10", value),
            "windDirection" or "windDirectionAt10M" when value > 0 => ("wdir10", value),
            "maximumWindGustSpeed" when _period < 0 => ($"fg10_{Over(_period)}", value),
            "maximumWindGustSpeed" => ("fg10", value),
            "pressureReducedToMeanSeaLevel" => ("msl", value),
            "nonCoordinatePressure" => ("sp", value),
            "horizontalVisibility" => ("vis", value),
            "cloudCoverTotal" => ("tcc", Math.Min(value, 100) / 100),
            "totalPrecipitationOrTotalWaterEquivalent" when _period < 0 => ($"tp{Over(_period)}", Amount(value)),
            "totalPrecipitationPast1Hour" => ("tp1", Amount(value)),
            "totalPrecipitationPast3Hours" => ("tp3", Amount(value)),
            "totalPrecipitationPast6Hours" => ("tp6", Amount(value)),
            "totalPrecipitationPast12Hours" => ("tp12", Amount(value)),
            "totalPrecipitationPast24Hours" => ("tp24", Amount(value)),
            "maximumTemperatureAtHeightAndOverPeriodSpecified" => Extreme("tmax", value),
            "minimumTemperatureAtHeightAndOverPeriodSpecified" => Extreme("tmin", value),
            _ => null,
        };

    private (string Name, double Value)? Extreme(string name, double value) =>
        !IsOnGrass && WindowStart < 0 ? (name + Over(WindowStart), value) : null;
}
