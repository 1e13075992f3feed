namespace PPSuite.Formats.NetCdf;

/// <summary>
/// Tells what kind of coordinate a variable is: by its attributes first, and then by its usual names.
/// </summary>
internal static class CoordinateKinds
{
    // In order of preference.
    private static readonly string[] IdNames =
    [
        "station_id",
        "station",
        "stid",
        "wmo_id",
        "met_office_site_id",
        "site_id",
        "site",
        "location",
        "icao",
        "station_name",
    ];
    private static readonly string[] LevelNames =
    [
        "level",
        "lev",
        "plev",
        "pressure",
        "pressure_level",
        "height",
        "depth",
        "isobaricinhpa",
        "heightaboveground",
    ];

    public static Coordinate Of(NcVariable variable)
    {
        string name = variable.Name.ToLowerInvariant();
        bool namesStations =
            variable.Attributes["cf_role"] == "timeseries_id"
            || (IdRank(variable) >= 0 && variable.Dimensions.Length <= 1);
        if (namesStations)
        {
            return Coordinate.Station;
        }

        return variable.IsText ? OfText(name) : ByAttributes(variable) ?? ByName(variable, name);
    }

    /// <summary>-1 for a name that is not that of station ids.</summary>
    public static int IdRank(NcVariable variable) => Array.IndexOf(IdNames, variable.Name.ToLowerInvariant());

    private static Coordinate OfText(string name) =>
        name switch
        {
            "times" => Coordinate.Time,
            "expver" => Coordinate.Version,
            "member" or "member_id" or "number" or "realization" => Coordinate.Member,
            _ => Coordinate.None,
        };

    private static Coordinate? ByAttributes(NcVariable variable) =>
        variable.StandardName switch
        {
            "forecast_reference_time" => Coordinate.Reference,
            "forecast_period" => Coordinate.Period,
            "realization" => Coordinate.Member,
            "grid_latitude" or "projection_y_coordinate" => Coordinate.Y,
            "grid_longitude" or "projection_x_coordinate" => Coordinate.X,
            "latitude" => Coordinate.Latitude,
            "longitude" => Coordinate.Longitude,
            _ => ByUnits(variable.Units)
                ?? (variable.Attributes.Has("spp__relative_to_threshold") ? Coordinate.Threshold : null),
        };

    public static Coordinate? ByUnits(string units) =>
        units.ToLowerInvariant() switch
        {
            "degrees_north" or "degree_north" or "degree_n" or "degrees_n" or "degreen" or "degreesn" =>
                Coordinate.Latitude,
            "degrees_east" or "degree_east" or "degree_e" or "degrees_e" or "degreee" or "degreese" =>
                Coordinate.Longitude,
            _ => null,
        };

    private static Coordinate ByName(NcVariable variable, string name)
    {
        bool isScalar = variable.Dimensions.Length == 0;
        bool isList = variable.Dimensions.Length <= 1;
        bool isAxis = isScalar || (variable.Dimensions is [var only] && only.Name == variable.Name);
        bool isTime =
            variable.StandardName == "time"
            || (isList && variable.Units.Contains(" since ", StringComparison.OrdinalIgnoreCase));
        return name switch
        {
            "forecast_reference_time"
            or "reference_time"
            or "reftime"
            or "init_time"
            or "init"
            or "initial_time"
            or "analysis_time"
            or "indexing_time" => Coordinate.Reference,
            "forecast_period"
            or "step"
            or "leadtime"
            or "lead_time"
            or "lead"
            or "prediction_timedelta"
            or "forecast_hour" => Coordinate.Period,

            // GraphCast's time is the lead, and its datetime the valid time.
            "time" when variable.Units != "" && !isTime && variable.File.Find("datetime") is not null =>
                Coordinate.Period,
            "time" or "valid_time" or "datetime" => Coordinate.Time,
            _ when isTime => Coordinate.Time,
            "year" when isAxis => Coordinate.HindcastYear,
            "number"
            or "realization"
            or "member"
            or "members"
            or "ensemble_member"
            or "ens"
            or "ensemble"
            or "sample" when isList => Coordinate.Member,
            "percentile" or "percentiles" or "quantile" => Coordinate.Percentile,
            "threshold" when isAxis => Coordinate.Threshold,
            "expver" => Coordinate.Version,
            "lat" or "latitude" or "station_latitude" or "nav_lat" => Coordinate.Latitude,
            "lon" or "longitude" or "station_longitude" or "nav_lon" => Coordinate.Longitude,
            "y" or "rlat" when isAxis => Coordinate.Y,
            "x" or "rlon" when isAxis => Coordinate.X,
            "model_orography" when isList => Coordinate.Orography,
            "altitude"
            or "station_altitude"
            or "elevation"
            or "station_elevation"
            or "alt" when isScalar || (isList && !isAxis) => Coordinate.Elevation,
            _ when isAxis && IsVertical(variable, name) => Coordinate.Vertical,
            _ => Coordinate.None,
        };
    }

    private static bool IsVertical(NcVariable variable, string name) =>
        variable.Attributes.Has("positive")
        || variable.Attributes["axis"] == "Z"
        || variable.StandardName is "height" or "air_pressure" or "depth"
        || LevelNames.Contains(name);
}
