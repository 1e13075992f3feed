using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;

namespace PPSuite.Formats.NetCdf;

/// <summary>The shorelines of GSHHG (Wessel and Smith 1996), from Debian's package gmt-gshhg-low.</summary>
internal static class Coastlines
{
    public const string Cure =
        "The maps have no coastlines. Install gmt-gshhg-low, or set PPSUITE_COASTLINES to GSHHG's binned_GSHHS_l.nc.";

    // A point is a pair of 16-bit fractions of its square bin, from the bin's south-west corner.
    private const double Fractions = ushort.MaxValue;
    private const int BitsBelowCount = 9;

    private static readonly Lazy<Position[][]> Lines = new(Read);

    /// <summary>Empty where the file is not there.</summary>
    public static Position[][] All => Lines.Value;

    private static Position[][] Read()
    {
        string path = Environment.GetEnvironmentVariable("PPSUITE_COASTLINES")
            ?? "/usr/share/gmt-gshhg/binned_GSHHS_l.nc";
        if (!File.Exists(path))
        {
            return [];
        }

        using InputFile input = InputFile.Open(path);
        using var file = new NcFile(input);
        double[] Of(string name) => file.Variables.First(variable => variable.Name == name).Values;
        double side = Of("Bin_size_in_minutes")[0] / 60;
        double[] firstSegments = Of("Id_of_first_segment_in_a_bin");
        double[] segments = Of("N_segments_in_a_bin");
        double[] counts = Of("Embedded_npts_levels_exit_entry_for_a_segment");
        double[] firstPoints = Of("Id_of_first_point_in_a_segment");
        double[] east = Of("Relative_longitude_from_SW_corner_of_bin");
        double[] north = Of("Relative_latitude_from_SW_corner_of_bin");
        List<Position[]> lines = [];
        for (int bin = 0; bin < segments.Length; bin++)
        {
            (int row, int column) = Math.DivRem(bin, (int)Math.Round(360 / side));
            Position At(int point) =>
                new(
                    90 - side * (row + 1 - (ushort)(int)north[point] / Fractions),
                    side * (column + (ushort)(int)east[point] / Fractions)
                );
            foreach (int segment in Enumerable.Range((int)firstSegments[bin], (int)segments[bin]))
            {
                IEnumerable<int> points = Enumerable.Range(
                    (int)firstPoints[segment],
                    (int)counts[segment] >> BitsBelowCount
                );
                lines.Add([.. points.Where(point => !double.IsNaN(east[point] + north[point])).Select(At)]);
            }
        }

        return [.. lines];
    }
}
