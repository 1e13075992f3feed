using PPSuite.Engine.Alignment;
using PPSuite.Engine.Notes;
using PPSuite.Engine.Products;
using PPSuite.Engine.Sources;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Plots;

internal enum MapKind
{
    Median,
    Spread,
    Probability,
    Members,
}

/// <summary>What to draw of a product. With no variable named, all that it has.</summary>
internal sealed record PlotRequest(ForecastRequest Product)
{
    public ForecastRequest? Raw { get; init; }

    public ObservationRequest? Observations { get; init; }

    /// <summary>With none, the first few.</summary>
    public IReadOnlyList<string> Stations { get; init; } = [];

    /// <summary>With null, the latest.</summary>
    public DateTime? Cycle { get; init; }

    /// <summary>Of maps. With none, up to four through the forecast.</summary>
    public IReadOnlyList<TimeSpan> Leads { get; init; } = [];

    /// <summary>Where it is set, stations too are drawn as a map.</summary>
    public MapKind? Map { get; init; }

    /// <summary>In the units that are shown.</summary>
    public double? Threshold { get; init; }

    /// <summary>In place of the everyday ones, for each variable of their kind.</summary>
    public IReadOnlyList<string> Units { get; init; } = [];

    /// <summary>By variable. They come before <see cref="Units"/>.</summary>
    public IReadOnlyDictionary<string, string> OwnUnits { get; init; } = new Dictionary<string, string>();

    /// <summary>The units in which a quantity is drawn.</summary>
    public string UnitsOf(Quantity quantity)
    {
        IEnumerable<string> asked = OwnUnits.TryGetValue(quantity.Name, out string? own) ? [own] : Units;
        return asked
            .Select(units => Formats.Variables.Units.MeantFor(quantity, units))
            .FirstOrDefault(
                units => Formats.Variables.Units.Between(quantity.Units, units) is not null,
                EverydayUnits(quantity)
            );
    }

    /// <summary>What the product says of one of its cycles.</summary>
    public string[] NotesOf(PlottedVariable variable) =>
        SavedExtrapolations.CaptionsOf(Product.Files[0], variable.Cycle, variable.Source.Main.Cycles.Length, UnitsOf);

    /// <summary>The same request, in which each file is opened once. Drawing needs that.</summary>
    public PlotRequest Sharing(SharedFiles files) =>
        this with
        {
            Product = Product with { Shared = files },
            Raw = Raw is null ? null : Raw with { Shared = Raw.Shared ?? files },
            Observations = Observations is null ? null : Observations with { Shared = files },
        };

    private string EverydayUnits(Quantity quantity) =>
        (quantity.Units, Product.Options.Variables.Parse(quantity.Name)?.Variable) switch
        {
            ("K", _) => "degC",
            ("Pa", _) => "hPa",
            ("1", not null) => "%",
            ("m", { Name: "vis" }) => "km",
            (var held, _) => held,
        };
}
