using PPSuite.Formats.Messages;

namespace PPSuite.Tests;

/// <summary>GRIB messages that ecCodes makes from its samples.</summary>
internal static class GribFixture
{
    /// <summary>Four columns from 10° east and three rows from 52° north, one degree apart.</summary>
    public const string Grid =
        "Ni=4 Nj=3 latitudeOfFirstGridPointInDegrees=52.0 latitudeOfLastGridPointInDegrees=50.0 "
        + "longitudeOfFirstGridPointInDegrees=10.0 "
        + "longitudeOfLastGridPointInDegrees=13.0 iDirectionIncrementInDegrees=1.0 jDirectionIncrementInDegrees=1.0";

    public const string T2m =
        "parameterCategory=0 parameterNumber=0 typeOfFirstFixedSurface=103 scaleFactorOfFirstFixedSurface=0 "
        + "scaledValueOfFirstFixedSurface=2";

    public static double[] Ramp(double start = 280, int count = 12) =>
        [.. Enumerable.Range(0, count).Select(i => start + i)];

    public static double[] Constant(double value) => [.. Enumerable.Repeat(value, 12)];

    public static string Sum(int from, int to) =>
        "productDefinitionTemplateNumber=8 parameterCategory=1 parameterNumber=8 "
        + $"typeOfStatisticalProcessing=1 forecastTime={from} lengthOfTimeRange={to - from} "
        + "yearOfEndOfOverallTimeInterval=0";

    /// <summary>
    /// Keys are KEY=VALUE, apart by blanks. A value with a point is set as a real number, and NaN is a gap.
    /// </summary>
    public static byte[] Message(string keys, double[] values, string grid = Grid, string sample = "GRIB2")
    {
        using CodesHandle message = CodesHandle.FromSample(sample);
        foreach (
            string[] pair in $"dataDate=20240101 dataTime=0 {grid} {keys} bitsPerValue=24"
                .Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => pair.Split('='))
        )
        {
            if (pair[1].Contains('.'))
            {
                message.Set(pair[0], double.Parse(pair[1]));
            }
            else
            {
                message[pair[0]] = long.Parse(pair[1]);
            }
        }

        message.Set("missingValue", 1e30);
        message["bitmapPresent"] = values.Any(double.IsNaN) ? 1 : 0;
        message.Set("values", [.. values.Select(value => double.IsNaN(value) ? 1e30 : value)]);
        return message.Message.ToArray();
    }
}
