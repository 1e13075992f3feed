namespace PPSuite.Engine.Sources;

internal enum Interpolation
{
    Nearest,
    Bilinear,
}

/// <summary>How values are taken from a grid to a station.</summary>
internal sealed record Sampling
{
    private const double LeastLapseRate = 1;
    private const double MostLapseRate = 15;

    public Interpolation Interpolation { get; init; }

    /// <summary>Passes over the sea points among a station's neighbours, unless all are sea.</summary>
    public bool PrefersLand { get; init; }

    /// <summary>Takes the neighbour that is closest to the station in height.</summary>
    public bool MatchesHeight { get; init; }

    /// <summary>
    /// In K per km. Temperatures are corrected by it for the station's height above the model's surface.
    /// </summary>
    public double LapseRate { get; init; }

    /// <summary>Zero turns the correction off.</summary>
    public static bool IsLapseRate(double rate) => rate is 0 or (>= LeastLapseRate and <= MostLapseRate);
}
