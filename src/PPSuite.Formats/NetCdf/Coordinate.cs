namespace PPSuite.Formats.NetCdf;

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
