using OxyPlot;
using PPSuite.Engine.Alignment;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Support;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Engine.Plots;

/// <summary>
/// Draws fields of one geometry on one colour scale. The colours are viridis, which stays in order for the colour-blind
/// and in grey.
/// </summary>
internal sealed class MapPainter(Geometry geometry)
{
    private const int Shades = 20;
    private const int LegendSteps = 5;
    private const int PixelsPerUnit = 2;
    private const double LegendHeight = 44;
    private const double LetterWidth = 6.5;
    private const int LongestLabel = 14;

    private static readonly double[] RoundSteps = [1, 2, 3, 4, 5, 6, 8, 10, 20];
    private static readonly OxyColor[] Colours = [.. OxyPalettes.Viridis(Shades).Colors, OxyColor.Parse("#F4F4F4")];

    private readonly MapView _view = new(geometry);

    /// <summary>Where it is set, each station, or each patch of a grid, is a link to this address.</summary>
    public Func<Station, string>? LinkOf { get; init; }

    public Station? Chosen { get; init; }

    private string Coast => field ??= _view.PathOf(Coastlines.All);

    /// <summary>For each pixel, the nearest point or -1.</summary>
    private int[] Nearest =>
        field ??= [
            .. SideBySide
                .Map([.. Enumerable.Range(0, (int)(PixelsPerUnit * _view.Height))], RowAt)
                .SelectMany(row => row),
        ];

    private static int Columns => (int)(PixelsPerUnit * MapView.Width);

    /// <summary>Round ends that hold all but the outermost of the values.</summary>
    public static (double Low, double High) ScaleOf(IEnumerable<float[]> fields)
    {
        float[] sorted =
        [
            .. fields
                .SelectMany(values => Samples.AtMost(values, 20_000))
                .Where(float.IsFinite)
                .DefaultIfEmpty()
                .Order(),
        ];
        double low = sorted[sorted.Length / 500];
        double high = Math.Max(sorted[^(1 + sorted.Length / 500)], low + 1e-3 * Math.Max(Math.Abs(low), 1));
        double decade = Math.Pow(10, Math.Floor(Math.Log10((high - low) / LegendSteps)));
        double step = RoundSteps
            .Select(factor => factor * decade)
            .First(each => (Math.Floor(low / each) + LegendSteps) * each >= high);
        return (Math.Floor(low / step) * step, (Math.Floor(low / step) + LegendSteps) * step);
    }

    public Panel Draw(string title, float[] values, (double Low, double High) scale)
    {
        byte ShadeOf(float value) =>
            (byte)(
                float.IsNaN(value)
                    ? Shades
                    : Math.Clamp(Shades * (value - scale.Low) / (scale.High - scale.Low), 0, Shades - 1)
            );
        Html coast = Html.Of(
            $"""
            <path d="{Coast}" fill="none" stroke="#fff" stroke-opacity=".6" stroke-width="1.8"/><path d="{Coast}"
              fill="none" stroke="#222" stroke-width=".7"/>
            """
        );
        Html layers = geometry is StationSet set
            ? Html.Of($"{coast}{Dots(set, [.. values.Select(ShadeOf)])}{Labels(set)}")
            : Html.Of($"{Image([.. values.Select(ShadeOf)])}{coast}{Ring()}{Patches()}");
        Html content = Html.Of(
            $"""
            <text x="{MapView.Left}" y="18" font-weight="bold">{title}</text>
            <svg x="{MapView.Left}" y="{MapView.Top}" width="{MapView.Width}" height="{_view.Height:0.#}"
              style="width:{MapView.Width}px;height:{_view.Height:0.#}px">
            <rect width="100%" height="100%" fill="#F4F4F4"/>{layers}</svg>{Legend(scale)}</svg>
            """
        );
        return new(title, Math.Round(MapView.Top + _view.Height + LegendHeight), content)
        {
            HasLinks = LinkOf is not null,
        };
    }

    private static string Hex(byte shade) => ChartParts.Hex(Colours[shade]);

    private int[] RowAt(int row) => [.. Enumerable.Range(row * Columns, Columns).Select(PointAt)];

    private int PointAt(int pixel)
    {
        Position position = _view.PositionAt(
            (pixel % Columns + 0.5) / PixelsPerUnit,
            (pixel / Columns + 0.5) / PixelsPerUnit
        );
        return geometry.PointAround(position) ?? -1;
    }

    private Html Image(byte[] shades)
    {
        byte[] png = Png.Of(
            [.. Nearest.Select(point => point < 0 ? (byte)Shades : shades[point])],
            Columns,
            [.. Colours.SelectMany(colour => new[] { colour.R, colour.G, colour.B })]
        );
        return Html.Of(
            $"""
            <image width="{MapView.Width}" height="{_view.Height:0.#}" preserveAspectRatio="none"
              href="data:image/png;base64,{Convert.ToBase64String(png)}"/>
            """
        );
    }

    private IEnumerable<Html> Dots(StationSet set, byte[] shades)
    {
        double radius = Math.Clamp(120 / Math.Sqrt(set.Count), 2.5, 6);
        IEnumerable<(int, Station)> chosenLast = set
            .Stations.Index()
            .Where(each => !double.IsNaN(each.Item.Latitude))
            .OrderBy(each => each.Item.Id == Chosen?.Id);
        foreach ((int point, Station station) in chosenLast)
        {
            (double x, double y) = _view.PixelOf(station.Position);
            bool isChosen = station.Id == Chosen?.Id;
            Html dot = Html.Of(
                $"""
                <circle cx="{x:0.#}" cy="{y:0.#}" r="{(isChosen ? radius + 2 : radius):0.#}"
                  fill="{Hex(shades[point])}" stroke="{(isChosen ? "#D55E00" : "#333")}"
                  stroke-width="{(isChosen ? 3 : 0.5)}"><title>{station.Id}</title></circle>
                """
            );
            yield return LinkOf is null ? dot : Linked(station, dot);
        }
    }

    /// <summary>A keyboard passes over these links, which may be thousands. A page has a field for the place.</summary>
    private Html Linked(Station place, Html shape) =>
        Html.Of($"""<a href="{LinkOf!(place)}" tabindex="-1" aria-label="{place.Id}">{shape}</a>""");

    private Html Ring()
    {
        if (Chosen is null)
        {
            return Html.None;
        }

        (double x, double y) = _view.PixelOf(Chosen.Position);
        return Html.Of($"""<circle cx="{x:0.#}" cy="{y:0.#}" r="6" fill="none" stroke="#D55E00" stroke-width="3"/>""");
    }

    /// <summary>Squares that cannot be seen, each a link to the grid point in its middle.</summary>
    private IEnumerable<Html> Patches()
    {
        const int Side = 16;
        for (int top = 0; LinkOf is not null && top + Side / 2 < _view.Height; top += Side)
        {
            for (int left = 0; left + Side / 2 < MapView.Width; left += Side)
            {
                int point = PointAt(PixelsPerUnit * ((top + Side / 2) * Columns + left + Side / 2));
                if (point >= 0)
                {
                    Html square = Html.Of(
                        $"""<rect x="{left}" y="{top}" width="{Side}" height="{Side}" fill-opacity="0"/>"""
                    );
                    yield return Linked(geometry.PlaceAt(point), square);
                }
            }
        }
    }

    /// <summary>As many as have room, the chosen one first.</summary>
    private IEnumerable<Html> Labels(StationSet set)
    {
        List<(double X, double Y)> placed = [];
        IEnumerable<Station> chosenFirst = set
            .Stations.Where(each => !double.IsNaN(each.Latitude))
            .OrderBy(each => each.Id != Chosen?.Id);
        foreach (Station station in chosenFirst)
        {
            (double x, double y) = _view.PixelOf(station.Position);
            string label = station.Id[..Math.Min(station.Id.Length, LongestLabel)];
            bool isFree = !placed.Exists(other =>
                Math.Abs(other.X - x) < LetterWidth * label.Length + 20 && Math.Abs(other.Y - y) < 26
            );
            if (isFree)
            {
                placed.Add((x, y));
                yield return Html.Of(
                    $"""
                    <text x="{x:0.#}" y="{y - 9:0.#}" font-size="11" text-anchor="middle" stroke="#fff"
                      stroke-width="3" paint-order="stroke" pointer-events="none">{label}</text>
                    """
                );
            }
        }
    }

    private Html Legend((double Low, double High) scale)
    {
        const double Inset = 40;
        const double Length = Panel.Width - 2 * Inset;
        double top = Math.Round(MapView.Top + _view.Height + 6);
        IEnumerable<Html> shades = Enumerable
            .Range(0, Shades)
            .Select(shade =>
                Html.Of(
                    $"""
                    <rect x="{Inset + Length * shade / Shades}" y="{top}" width="{Length / Shades}" height="10"
                      fill="{Hex((byte)shade)}"/>
                    """
                )
            );
        string NumberAt(int tick) => Text.Rounded(double.Lerp(scale.Low, scale.High, (double)tick / LegendSteps), 4);
        IEnumerable<Html> numbers = Enumerable
            .Range(0, LegendSteps + 1)
            .Select(tick =>
                Html.Of(
                    $"""
                    <text x="{Inset + Length * tick / LegendSteps}" y="{top + 25}"
                      text-anchor="middle">{NumberAt(tick)}</text>
                    """
                )
            );
        return Html.Of($"{shades}{numbers}");
    }
}
