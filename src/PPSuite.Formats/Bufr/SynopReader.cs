namespace PPSuite.Formats;

/// <summary>Surface reports in BUFR. A subset is read in the order of its data, because a period or a sensor's height applies to what follows it.</summary>
internal sealed class SynopReader(Reports reports, ReadOptions options)
{
    private static readonly HashSet<string> Wanted =
    [
        "blockNumber", "stationNumber", "year", "month", "day", "hour", "minute", "latitude", "longitude", "heightOfStationGroundAboveMeanSeaLevel", "heightOfStation",
        "timePeriod", "heightOfSensorAboveLocalGroundOrDeckOfMarinePlatform", "airTemperature", "airTemperatureAt2M", "dewpointTemperature", "dewpointTemperatureAt2M",
        "windSpeed", "windSpeedAt10M", "windDirection", "windDirectionAt10M", "maximumWindGustSpeed", "pressureReducedToMeanSeaLevel", "nonCoordinatePressure",
        "horizontalVisibility", "cloudCoverTotal", "totalPrecipitationOrTotalWaterEquivalent", "totalPrecipitationPast24Hours", "totalPrecipitationPast12Hours",
        "totalPrecipitationPast6Hours", "totalPrecipitationPast1Hour", "maximumTemperatureAtHeightAndOverPeriodSpecified", "minimumTemperatureAtHeightAndOverPeriodSpecified",
    ];

    private static readonly string[] TextIds = ["shortStationName", "shipOrMobileLandStationIdentifier", "icaoLocationIndicator", "stationOrSiteName"];

    private int _unnamed;

    public void Read(InputFile file)
    {
        using var scanner = new MessageScanner(file, options);
        int others = 0;
        foreach ((Extent extent, _) in scanner.Messages())
        {
            try
            {
                using CodesHandle message = CodesHandle.Of(scanner.Read(extent));
                if (message["dataCategory"] > 1)
                {
                    others++;
                    continue;
                }

                message["unpack"] = 1;
                Subsets(message).ForEach(subset => Add(subset, (int)message["updateSequenceNumber"]));
            }
            catch (InvalidDataException error)
            {
                options.Damaged($"{scanner.Place(extent.Offset)} cannot be decoded: {error.Message}.");
            }
        }

        if (others + _unnamed > 0)
        {
            options.Reporter.Warn($"{file.Name}: skipped {Text.Count(others, "message")} that are not surface reports, and {Text.Count(_unnamed, "report")} with no station or time.");
        }
    }

    private static List<Subset> Subsets(CodesHandle message)
    {
        bool isCompressed = message["compressedData"] == 1;
        List<Subset> subsets = [.. Enumerable.Range(0, isCompressed ? (int)message["numberOfSubsets"] : 0).Select(_ => new Subset())];
        foreach (string key in message.BufrKeys())
        {
            string name = key[(key.LastIndexOf('#') + 1)..];
            if (!isCompressed && (name == "subsetNumber" || (subsets.Count == 0 && key[0] == '#')))
            {
                subsets.Add(new());
            }

            // A compressed message has one value for all subsets, or one for each.
            Subset[] targets = isCompressed ? [.. subsets] : [.. subsets.TakeLast(1)];
            double[] numbers = Wanted.Contains(name) ? message.Numbers(key) : [];
            if (name == "timePeriod")
            {
                // One name covers periods in minutes, hours and days.
                double minutes = (Durations.Unit(message.String(key + "->units") ?? "") ?? TimeSpan.Zero).TotalMinutes;
                numbers = [.. numbers.Select(value => value is > -1e99 and not int.MaxValue ? value * minutes : value)];
            }

            string[] texts = !TextIds.Contains(name) ? [] : isCompressed ? message.Strings(key) : [message.String(key) ?? ""];
            foreach ((int index, Subset subset) in targets.Index())
            {
                subset.Values.AddRange(numbers.Length == 0 ? [] : [(name, numbers[Math.Min(index, numbers.Length - 1)] is var value && value is > -1e99 and not int.MaxValue ? value : double.NaN)]);
                if (texts.Length > 0 && texts[Math.Min(index, texts.Length - 1)].Trim() is { Length: > 0 } text && System.Text.Ascii.IsValid(text))
                {
                    subset.Texts.TryAdd(name, text);
                }
            }
        }

        return subsets;
    }

    private static IEnumerable<(string Name, double Value)> Measurements(Subset subset)
    {
        static string Over(double minutes) => minutes % 60 == 0 ? $"{-minutes / 60}" : $"{-minutes}min";
        (double period, double earlier, double height, string previous) = (double.NaN, double.NaN, double.NaN, "");
        foreach ((string key, double value) in subset.Values)
        {
            // Two periods in a row are the start and the end of a window. Only those that end at the report's time are kept.
            (earlier, period) = key == "timePeriod" ? (previous == key ? period : double.NaN, value) : (earlier, period);
            (height, previous) = (key.StartsWith("heightOfSensor", StringComparison.Ordinal) ? value : height, key);
            double amount = value < 0 ? Reports.Trace : value;
            (string Name, double Value) found = key switch
            {
                "airTemperature" or "airTemperatureAt2M" when !(height < 1) => ("t2m", value),
                "dewpointTemperature" or "dewpointTemperatureAt2M" => ("d2m", value),
                "windSpeed" or "windSpeedAt10M" => ("si10", value),
                "windDirection" or "windDirectionAt10M" when value > 0 => ("wdir10", value),
                "maximumWindGustSpeed" when !(period < -60) => ("fg10", value),
                "maximumWindGustSpeed" when period % 60 == 0 => ($"fg10_{-period / 60}", value),
                "pressureReducedToMeanSeaLevel" => ("msl", value),
                "nonCoordinatePressure" => ("sp", value),
                "horizontalVisibility" => ("vis", value),
                "cloudCoverTotal" => ("tcc", Math.Min(value, 100) / 100),
                "totalPrecipitationOrTotalWaterEquivalent" when period < 0 => ("tp" + Over(period), amount),
                _ when key.StartsWith("totalPrecipitationPast", StringComparison.Ordinal) => ("tp" + string.Concat(key.Where(char.IsAsciiDigit)), amount),
                _ when key.EndsWith("PeriodSpecified", StringComparison.Ordinal) && !(height < 1) && (double.IsNaN(earlier) ? period < 0 : period == 0 && earlier < 0) =>
                    ("t" + key[..3] + Over(period == 0 ? earlier : period), value),
                _ => ("", double.NaN),
            };
            if (!double.IsNaN(found.Value))
            {
                yield return found;
            }
        }
    }

    private void Add(Subset subset, int revision)
    {
        double First(string name) => subset.Values.Where(each => each.Key == name).Select(each => each.Value).FirstOrDefault(double.NaN);
        double wmo = 1000 * First("blockNumber") + First("stationNumber");
        string? id = double.IsNaN(wmo) ? TextIds.Select(subset.Texts.GetValueOrDefault).FirstOrDefault(text => text is not null) : $"{wmo:00000}";
        if (id is null || !DateTime.TryParse($"{First("year"):0000}-{First("month"):00}-{First("day"):00}T{First("hour"):00}:{First("minute"):00}Z",
            System.Globalization.CultureInfo.InvariantCulture, System.Globalization.DateTimeStyles.AdjustToUniversal, out DateTime time))
        {
            _unnamed++;
            return;
        }

        reports.Place(new(id, First("latitude"), First("longitude"), double.MaxNumber(First("heightOfStationGroundAboveMeanSeaLevel"), First("heightOfStation"))));
        int report = reports.Add(id, time, revision);
        foreach ((string name, double value) in Measurements(subset).DistinctBy(each => each.Name))
        {
            reports.Declare(name, options.Variables.Parse(name)!.Variable.Units);
            reports.Set(report, name, value);
        }
    }

    private sealed class Subset
    {
        public List<(string Key, double Value)> Values { get; } = [];

        public Dictionary<string, string> Texts { get; } = [];
    }
}
