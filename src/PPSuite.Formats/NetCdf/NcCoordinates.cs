namespace PPSuite.Formats;

internal enum Coordinate
{
    None,
    Reference,
    Period,
    Time,
    HindcastYear,
    Member,
    Percentile,
    Threshold,
    Version,
    Vertical,
    Latitude,
    Longitude,
    Y,
    X,
    Station,
    Elevation,
    Orography,
}

/// <summary>The coordinates that apply to one data variable, told by their attributes first and then by their usual names.</summary>
internal sealed class NcCoordinates
{
    private readonly ILookup<Coordinate, NcVariable> _found;

    public NcCoordinates(NcVariable data, IReadOnlyDictionary<NcVariable, Coordinate> kinds)
    {
        string[] named = data.Attributes["coordinates"].Split(' ', StringSplitOptions.RemoveEmptyEntries);
        bool IsOwn(NcVariable variable) => named.Contains(variable.Name) || data.Dimensions.Any(dimension => dimension.Name == variable.Name);

        // A scalar height or threshold that the variable does not name belongs to another variable.
        _found = kinds
            .Where(pair => pair.Value != Coordinate.None && pair.Key != data && pair.Key.Dimensions.All(dimension => data.Dimensions.Contains(dimension) || dimension.Length == 1))
            .Where(pair => IsOwn(pair.Key) || pair.Value is not (Coordinate.Vertical or Coordinate.Percentile or Coordinate.Threshold))
            .OrderByDescending(pair => pair.Key.Attributes.Has("cf_role")).ThenByDescending(pair => pair.Value == Coordinate.Station ? -IdRank(pair.Key) : IsOwn(pair.Key) ? 1 : 0)
            .ToLookup(pair => pair.Value, pair => pair.Key);
    }

    public NcVariable? this[Coordinate kind] => _found[kind].FirstOrDefault();

    public IEnumerable<NcVariable> All(Coordinate kind) => _found[kind];

    public static Coordinate Classify(NcVariable variable)
    {
        (string name, string units) = (variable.Name.ToLowerInvariant(), variable.Units.ToLowerInvariant());
        bool isAxis = variable.Dimensions.Length == 0 || (variable.Dimensions is [var only] && only.Name == variable.Name);
        if (variable.Attributes["cf_role"] == "timeseries_id" || (IdRank(variable) >= 0 && variable.Dimensions.Length <= 1))
        {
            return Coordinate.Station;
        }

        return variable.StandardName switch
        {
            _ when variable.IsText => name switch { "times" => Coordinate.Time, "expver" => Coordinate.Version, "member" or "member_id" or "number" or "realization" => Coordinate.Member, _ => Coordinate.None },
            "forecast_reference_time" => Coordinate.Reference,
            "forecast_period" => Coordinate.Period,
            "realization" => Coordinate.Member,
            "grid_latitude" or "projection_y_coordinate" => Coordinate.Y,
            "grid_longitude" or "projection_x_coordinate" => Coordinate.X,
            "latitude" => Coordinate.Latitude,
            "longitude" => Coordinate.Longitude,
            _ when units is "degrees_north" or "degree_north" or "degree_n" or "degrees_n" or "degreen" or "degreesn" => Coordinate.Latitude,
            _ when units is "degrees_east" or "degree_east" or "degree_e" or "degrees_e" or "degreee" or "degreese" => Coordinate.Longitude,
            _ when variable.Attributes.Has("spp__relative_to_threshold") => Coordinate.Threshold,
            _ => name switch
            {
                "forecast_reference_time" or "reference_time" or "reftime" or "init_time" or "init" or "initial_time" or "analysis_time" or "indexing_time" => Coordinate.Reference,
                "forecast_period" or "step" or "leadtime" or "lead_time" or "lead" or "prediction_timedelta" or "forecast_hour" => Coordinate.Period,
                _ when name is "time" or "valid_time" || variable.StandardName == "time" || (units.Contains(" since ") && variable.Dimensions.Length <= 1) => Coordinate.Time,
                "year" when isAxis => Coordinate.HindcastYear,
                "number" or "realization" or "member" or "members" or "ensemble_member" or "ens" or "ensemble" when variable.Dimensions.Length <= 1 => Coordinate.Member,
                "percentile" or "percentiles" or "quantile" => Coordinate.Percentile,
                "threshold" when isAxis => Coordinate.Threshold,
                "expver" => Coordinate.Version,
                "lat" or "latitude" or "station_latitude" or "nav_lat" => Coordinate.Latitude,
                "lon" or "longitude" or "station_longitude" or "nav_lon" => Coordinate.Longitude,
                "y" or "rlat" when isAxis => Coordinate.Y,
                "x" or "rlon" when isAxis => Coordinate.X,
                "model_orography" when variable.Dimensions.Length <= 1 => Coordinate.Orography,
                "altitude" or "station_altitude" or "elevation" or "station_elevation" or "alt" when variable.Dimensions.Length <= 1 && (!isAxis || variable.Dimensions.Length == 0) => Coordinate.Elevation,
                _ when isAxis && (variable.Attributes.Has("positive") || variable.Attributes["axis"] == "Z" || variable.StandardName is "height" or "air_pressure" or "depth"
                    || name is "level" or "lev" or "plev" or "pressure" or "pressure_level" or "height" or "depth" or "isobaricinhpa" or "heightaboveground") => Coordinate.Vertical,
                _ => Coordinate.None,
            },
        };
    }

    private static int IdRank(NcVariable variable) =>
        Array.IndexOf(["station_id", "station", "stid", "wmo_id", "met_office_site_id", "site_id", "site", "location", "icao", "station_name"], variable.Name.ToLowerInvariant());
}
