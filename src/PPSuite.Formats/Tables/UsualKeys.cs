namespace PPSuite.Formats.Tables;

/// <summary>The usual keys of columns that several kinds of table have.</summary>
internal static class UsualKeys
{
    public static readonly string[] Station =
    [
        "station",
        "stationid",
        "stationsid",
        "stid",
        "stn",
        "stationcode",
        "stationnumber",
        "id",
        "siteid",
        "icao",
        "wmo",
        "wmoid",
        "site",
        "location",
        "stationname",
        "name",
        "region",
    ];

    public static readonly string[] Variable = ["variable", "parameter", "element", "var", "param"];

    public static readonly string[] Zone =
    [
        "utcoffsetseconds",
        "utcoffset",
        "timezone",
        "tz",
        "zeitzone",
        "gmtoffset",
        "tzcd",
    ];
}
