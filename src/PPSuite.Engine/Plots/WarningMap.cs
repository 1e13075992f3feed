using PPSuite.Engine.Derived;
using PPSuite.Engine.Reports;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Engine.Plots;

/// <summary>
/// Draws regions in the colours of their warnings. Each level is also written out, for those who cannot tell the
/// colours.
/// </summary>
internal sealed class WarningMap(RegionSet regions, WarningTable table)
{
    private const string Calm = "#EEF3EA";
    private const string Unknown = "#B8B8B8";
    private const double LegendHeight = 30;
    private const double LetterWidth = 7;
    private const int LongestLabel = 18;
    private const int MostLabelled = 40;

    /// <summary>Those of <see cref="WarningTable.Colours"/>.</summary>
    private static readonly string[] Fills = ["#8FD18A", "#FFE94D", "#FFB000", "#FF8C1A", "#E5332A", "#A85CC9"];

    /// <summary>For levels that are not called by a colour, from the lowest.</summary>
    private static readonly string[] ByRank = ["yellow", "orange", "red", "purple"];

    private readonly MapView _view = new(CornersOf(regions));

    /// <summary><paramref name="codes"/> has each region's level, from 0 for none.</summary>
    public Panel Draw(string title, float[] codes)
    {
        IEnumerable<Html> areas = regions.Regions.Zip(codes, (region, code) => Html.Of(
                $"""
                <path d="{PathOf(region.Outline!)}" fill="{FillOf(code)}" fill-rule="evenodd"
                  stroke="#444" stroke-width=".8"><title>{region.Name}: {table.NameOf(code)}</title></path>
                """
            ));
        Html content = Html.Of(
            $"""
            <text x="{MapView.Left}" y="18" font-weight="bold">{title}</text>
            <svg x="{MapView.Left}" y="{MapView.Top}" width="{MapView.Width}" height="{_view.Height:0.#}"
              style="width:{MapView.Width}px;height:{_view.Height:0.#}px">
            <rect width="100%" height="100%" fill="#FAFAFA"/>{areas}
            <path d="{_view.PathOf(Coastlines.All)}" fill="none" stroke="#678" stroke-width=".5"/>
            {(regions.Count > MostLabelled ? [] : regions.Regions.Zip(codes, Label))}</svg>{Legend(
                codes.Any(float.IsNaN)
            )}</svg>
            """
        );
        return new(title, Math.Round(MapView.Top + _view.Height + LegendHeight), content);
    }

    private static PointGrid CornersOf(RegionSet regions)
    {
        Position[] corners =
        [
            .. regions.Regions.SelectMany(region => region.Outline!.Polygons).SelectMany(polygon => polygon[0]),
        ];
        return new(
            [.. corners.Select(corner => corner.Latitude)],
            [.. corners.Select(corner => corner.Longitude)],
            rows: 1
        );
    }

    private string FillOf(float code)
    {
        if (!(code > 0))
        {
            return float.IsNaN(code) ? Unknown : Calm;
        }

        bool areColours = table.Levels.All(level => WarningTable.Colours.Contains(level.ToLowerInvariant()));
        string colour = areColours
            ? table.NameOf(code).ToLowerInvariant()
            : ByRank[Math.Min((int)code, ByRank.Length) - 1];
        return Fills[Array.IndexOf(WarningTable.Colours, colour)];
    }

    /// <summary>Corners that fall on the same spot as the one before are passed over.</summary>
    private string PathOf(Outline outline)
    {
        IEnumerable<string> rings = outline
            .Polygons.SelectMany(polygon => polygon)
            .Select(ring =>
                ring.Select(_view.PixelOf)
                    .Select(pixel => FormattableString.Invariant($"{pixel.X:0.#} {pixel.Y:0.#}"))
                    .ToArray()
            )
            .Select(spots =>
                $"M{string.Join('L', spots.Where((spot, index) => index == 0 || spot != spots[index - 1]))}Z"
            );
        return string.Concat(rings);
    }

    private Html Label(Region region, float code)
    {
        (double x, double y) = _view.PixelOf(region.Outline!.Inside);
        Html level =
            code == 0
                ? Html.None
                : Html.Of($"""<tspan x="{x:0.#}" dy="13" font-weight="bold">{table.NameOf(code)}</tspan>""");
        string name = string.Concat(region.Name.EnumerateRunes().Take(LongestLabel));
        return Html.Of(
            $"""
            <text x="{x:0.#}" y="{y:0.#}" font-size="11" text-anchor="middle"
              pointer-events="none">{name}{level}</text>
            """
        );
    }

    private IEnumerable<Html> Legend(bool hasUnknown)
    {
        double left = MapView.Left;
        double top = Math.Round(MapView.Top + _view.Height + 8);
        IEnumerable<float> codes = Enumerable.Range(0, table.Levels.Length + 1).Select(code => (float)code);
        foreach (float code in hasUnknown ? codes.Append(float.NaN) : codes)
        {
            yield return Html.Of(
                $"""
                <rect x="{left}" y="{top}" width="12" height="12" fill="{FillOf(code)}" stroke="#444"
                  stroke-width=".5"/><text x="{left + 16}" y="{top + 11}">{table.NameOf(code)}</text>
                """
            );
            left += 30 + LetterWidth * table.NameOf(code).Length;
        }
    }
}
