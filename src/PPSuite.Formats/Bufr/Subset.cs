using System.Text;
using PPSuite.Formats.Files;
using PPSuite.Formats.Messages;

namespace PPSuite.Formats.Bufr;

/// <summary>
/// One report of a BUFR message: the values that we use, in the order of its data. Periods are in minutes, and missing
/// is NaN.
/// </summary>
internal sealed class Subset
{
    private static readonly HashSet<string> Wanted =
    [
        "blockNumber",
        "stationNumber",
        "year",
        "month",
        "day",
        "hour",
        "minute",
        "latitude",
        "longitude",
        "heightOfStationGroundAboveMeanSeaLevel",
        "heightOfStation",
        "timePeriod",
        "heightOfSensorAboveLocalGroundOrDeckOfMarinePlatform",
        "airTemperature",
        "airTemperatureAt2M",
        "dewpointTemperature",
        "dewpointTemperatureAt2M",
        "windSpeed",
        "windSpeedAt10M",
        "windDirection",
        "windDirectionAt10M",
        "maximumWindGustSpeed",
        "pressureReducedToMeanSeaLevel",
        "nonCoordinatePressure",
        "horizontalVisibility",
        "cloudCoverTotal",
        "totalPrecipitationOrTotalWaterEquivalent",
        "totalPrecipitationPast24Hours",
        "totalPrecipitationPast12Hours",
        "totalPrecipitationPast6Hours",
        "totalPrecipitationPast3Hours",
        "totalPrecipitationPast1Hour",
        "maximumTemperatureAtHeightAndOverPeriodSpecified",
        "minimumTemperatureAtHeightAndOverPeriodSpecified",
    ];

    // In order of preference.
    private static readonly string[] TextIds =
    [
        "shortStationName",
        "shipOrMobileLandStationIdentifier",
        "icaoLocationIndicator",
        "stationOrSiteName",
    ];

    private readonly Dictionary<string, string> _ids = [];

    public List<(string Key, double Value)> Values { get; } = [];

    public string? TextId => TextIds.Select(_ids.GetValueOrDefault).FirstOrDefault(id => id is not null);

    /// <summary>The message must have been unpacked.</summary>
    public static List<Subset> AllOf(CodesHandle message) =>
        message["compressedData"] == 1 ? Compressed(message) : OneAfterAnother(message);

    public double First(string name) =>
        Values.Where(each => each.Key == name).Select(each => each.Value).FirstOrDefault(double.NaN);

    /// <summary>A compressed message has one value of a key for all subsets, or one for each.</summary>
    private static List<Subset> Compressed(CodesHandle message)
    {
        List<Subset> subsets = [.. Enumerable.Range(0, (int)message["numberOfSubsets"]).Select(_ => new Subset())];
        foreach (string key in message.BufrKeys())
        {
            double[] numbers = NumbersOf(message, key);
            string[] texts = TextIds.Contains(NameOf(key)) ? message.Strings(key) : [];
            foreach ((int index, Subset subset) in subsets.Index())
            {
                subset.Take(NameOf(key), numbers, texts, index);
            }
        }

        return subsets;
    }

    private static List<Subset> OneAfterAnother(CodesHandle message)
    {
        List<Subset> subsets = [];
        foreach (string key in message.BufrKeys())
        {
            // Keys of data are numbered, as in #3#year. Those of the header are not.
            string name = NameOf(key);
            if (name == "subsetNumber" || (subsets.Count == 0 && key[0] == '#'))
            {
                subsets.Add(new());
            }

            double[] numbers = NumbersOf(message, key);
            string[] texts = TextIds.Contains(name) ? [message.String(key) ?? ""] : [];
            subsets.LastOrDefault()?.Take(name, numbers, texts, 0);
        }

        return subsets;
    }

    private static string NameOf(string key) => key[(key.LastIndexOf('#') + 1)..];

    private static bool IsMissing(double value) => value is not > -1e99 or int.MaxValue;

    private static double[] NumbersOf(CodesHandle message, string key)
    {
        if (!Wanted.Contains(NameOf(key)))
        {
            return [];
        }

        // One name covers periods in minutes, hours and days.
        double factor =
            NameOf(key) == "timePeriod" ? Durations.Unit(message.String(key + "->units") ?? "")?.TotalMinutes ?? 0 : 1;
        return [.. message.Numbers(key).Select(value => IsMissing(value) ? double.NaN : value * factor)];
    }

    private void Take(string name, double[] numbers, string[] texts, int index)
    {
        if (numbers.Length > 0)
        {
            Values.Add((name, numbers[Math.Min(index, numbers.Length - 1)]));
        }

        string text = texts.Length > 0 ? texts[Math.Min(index, texts.Length - 1)].Trim() : "";
        if (text != "" && Ascii.IsValid(text))
        {
            _ids.TryAdd(name, text);
        }
    }
}
