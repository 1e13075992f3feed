using PPSuite.Engine.Products;
using PPSuite.Engine.Reports;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.NetCdf;

namespace PPSuite.Engine.Plots;

/// <summary>A product as a page or as one SVG: meteograms at stations, and maps on a grid.</summary>
internal static class Pictures
{
    private const int UsualStations = 6;
    private const int MostStations = 100;
    private const int Columns = 2;
    private const int LettersInLine = 140;
    private const double LineHeight = 18;
    private const double HeadingHeight = 32;

    public static bool IsPicture(string path) => Path.GetExtension(path).ToLowerInvariant() is ".html" or ".svg";

    /// <summary>The numbers that a picture is drawn from. Any other product is its own.</summary>
    public static ProductSpec NumbersOf(ProductSpec product) =>
        IsPicture(product.Path)
            ? new(product.Path)
            {
                Points = product.Points,
                Percentiles = [.. PlottedVariable.Levels.Select(level => 100 * level)],
                Units = product.Units,
                Formulas = product.Formulas,
                Derived = product.Derived,
                Events = product.Events,
                Regrid = product.Regrid,
                Regions = product.Regions,
                Warnings = product.Warnings,
            }
            : product;

    /// <summary>The extension of <paramref name="path"/> chooses the form.</summary>
    public static string Draw(PlotRequest request, string path)
    {
        using var shared = new SharedFiles();
        request = request.Sharing(shared);
        string[] names = PlottedVariable.NamesIn(request);
        using var first = new PlottedVariable(request, names[0]);
        request = request with { Cycle = first.Cycle };
        List<string> notes = [];
        Section[] sections =
            request.Map is null && (request.Stations.Count > 0 || !first.Source.IsGridded)
                ? Meteograms(request, first.Source.Target, notes)
                : [.. names.Select(name => Maps(request, name, notes))];
        return Compose(
            $"Forecast of {first.Cycle:d MMM yyyy, HH:mm} UTC",
            sections,
            [.. notes.Concat(request.NotesOf(first)).Distinct()],
            path
        );
    }

    /// <summary>The extension of <paramref name="path"/> chooses the form.</summary>
    public static string Compose(string title, Section[] sections, string[] notes, string path) =>
        path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase)
            ? Svg(title, sections, notes)
            : Page(title, sections, notes);

    /// <summary>The stations of some ids, or with none the first few.</summary>
    public static Station[] StationsCalled(IReadOnlyList<string> ids, Geometry target)
    {
        if (target is not StationSet set)
        {
            throw new InputException(
                "The product is on a grid, and has no stations. Take it to some with `ppsuite extract`, or leave "
                    + "out --station."
            );
        }

        if (ids.Count > MostStations)
        {
            throw new InputException($"A picture takes up to {MostStations} stations. Name fewer.");
        }

        Station Called(string id) =>
            set.Find(id)
            ?? throw new InputException(
                "The product has no station "
                    + $"{Text.Quote(id)}.{Text.Suggest(id, set.Stations.Select(each => each.Id))} It has "
                    + $"{set.Description}."
            );
        return ids.Count > 0 ? [.. ids.Select(Called)] : [.. set.Stations.Take(UsualStations)];
    }

    private static Section[] Meteograms(PlotRequest request, Geometry target, List<string> notes)
    {
        Station[] stations = StationsCalled(request.Stations, target);
        notes.Add(Meteogram.Key);
        if (request.Stations.Count == 0 && target.Count > stations.Length)
        {
            notes.Add($"These are the first {stations.Length} of {target.Count} stations.");
        }

        return
        [
            .. stations.Select(station => new Section(
                station.Id,
                [
                    .. StationForecast.At(request, station).Select(forecast => Meteogram.Of(forecast)),
                    .. ChancePanels.At(request, station),
                ]
            )),
        ];
    }

    private static Section Maps(PlotRequest request, string name, List<string> notes)
    {
        using var variable = new PlottedVariable(request, name);
        if (Coastlines.All.Length == 0)
        {
            request.Product.Options.Reporter.Warn(Coastlines.Cure);
        }

        notes.Add(
            Coastlines.All.Length > 0 ? "Times are UTC. Coastlines: GSHHG, by Wessel and Smith." : "Times are UTC."
        );
        return new(variable.Title, MapPanels.Of(request, variable));
    }

    private static string Page(string title, Section[] sections, string[] notes)
    {
        IEnumerable<Html> body = sections.Select(section =>
            Html.Of($"<h2>{section.Title}</h2>{Html.Figures(section.Panels.Select(panel => panel.ToHtml()))}")
        );
        return Html.Page(title, Html.Of($"{notes.Select(note => Html.Of($"<p class=\"note\">{note}</p>"))}{body}"));
    }

    private static string Svg(string title, Section[] sections, string[] notes)
    {
        List<Html> parts = [];
        double top = 0;
        foreach (Section section in sections)
        {
            top += HeadingHeight;
            parts.Add(
                Html.Of(
                    $"""
                    <text x="8" y="{top - 8}" font-size="17" font-weight="bold">{section.Title}<tspan
                      font-weight="normal" font-size="14" fill="#555" dx="12">{title}</tspan></text>
                    """
                )
            );
            foreach (Panel[] row in section.Panels.Chunk(Columns))
            {
                parts.AddRange(row.Select((panel, column) => panel.At(column * Panel.Width, top)));
                top += row.Max(panel => panel.Height);
            }
        }

        foreach (string line in notes.SelectMany(Lines))
        {
            top += LineHeight;
            parts.Add(Html.Of($"""<text x="8" y="{top}" fill="#555">{line}</text>"""));
        }

        const double Width = Columns * Panel.Width;
        return Html.Of(
            $"""
            <svg xmlns="http://www.w3.org/2000/svg" role="img" viewBox="0 0 {Width} {top
                + LineHeight}" font-family="Helvetica, Arial, sans-serif" font-size="13">
            <title>{title}</title><rect width="100%" height="100%" fill="#fff"/>{parts}</svg>

            """
        ).Markup;
    }

    private static List<string> Lines(string text)
    {
        List<string> lines = [""];
        foreach (string word in text.Split(' '))
        {
            if (lines[^1].Length + word.Length > LettersInLine)
            {
                lines.Add("");
            }

            lines[^1] += word + " ";
        }

        return lines;
    }

    public sealed record Section(string Title, Panel[] Panels);
}
