using System.Globalization;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Settings;

namespace PPSuite.Engine.Remapping;

/// <summary>The grid that --regrid names: that of a file, or a box of latitudes and longitudes.</summary>
internal sealed record OutputGrid
{
    private const string Form = "Write SOUTH,WEST,NORTH,EAST,STEP in degrees, as in 47,5,55,15,0.1.";

    private RectangularGrid? _box;

    /// <summary>Null for a box.</summary>
    public string? Template { get; private init; }

    /// <summary>A template's path is relative to <paramref name="folder"/>.</summary>
    public static OutputGrid Parse(string text, string folder)
    {
        double[] numbers =
        [
            .. text.Split(',')
                .Select(part =>
                    double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
                        ? number
                        : double.NaN
                ),
        ];
        if (numbers.Length == 1 || double.IsNaN(numbers[0]))
        {
            return new() { Template = Path.GetFullPath(text, folder) };
        }

        if (
            numbers
            is not [
                >= -90
                and var south,
                >= -360
                and <= 360
                and var west,
                <= 90
                and var north,
                >= -360
                and <= 360
                and var east,
                > 0
                and var step,
            ]
        )
        {
            throw new InputException($"{Text.Quote(text)} is no box. {Form}");
        }

        return new() { _box = Box(south, north, west, east < west ? east + 360 : east, step) };
    }

    public Geometry Read(ReadOptions options)
    {
        if (Template is null)
        {
            return _box!;
        }

        using FieldCatalog catalog = FieldCatalog.Open(
            [Template],
            options with
            {
                Units = new Dictionary<string, string>(),
                GridNumber = null,
                Cycles = null,
            }
        );
        return catalog.Geometries.Where(geometry => geometry is not (StationSet or UnknownGrid)).ToArray() is [var only]
            ? only
            : throw new InputException(
                $"{Template}: a template needs fields on just one grid, with its positions. "
                    + "`ppsuite inspect` shows what it has."
            );
    }

    private static RectangularGrid Box(double south, double north, double west, double east, double step)
    {
        const double Rounding = 1e-4;
        double rows = (north - south) / step + 1;
        double columns = (east - west) / step + 1;
        bool IsWhole(double count) => count > 1.5 && Math.Abs(count - Math.Round(count)) < Rounding;
        if (!IsWhole(rows) || !IsWhole(columns) || east - west >= 360)
        {
            throw new InputException(
                "each side of the box must be a whole number of steps, and it must not meet itself round the globe. "
                    + $"{Form}"
            );
        }

        if (rows * columns > Limits.PointsInField)
        {
            throw new InputException(
                $"the box has {rows * columns:N0} points, and a grid may have {Limits.PointsInField:N0}. "
                    + "Take a larger step."
            );
        }

        return new(
            new LatitudeLongitude(),
            Axis.Even(west, step, (int)Math.Round(columns), isLongitude: true),
            Axis.Even(north, -step, (int)Math.Round(rows), isLongitude: false)
        );
    }
}
