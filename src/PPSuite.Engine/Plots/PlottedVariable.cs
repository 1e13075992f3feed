using PPSuite.Engine.Sources;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Catalog;
using PPSuite.Formats.Fields;
using PPSuite.Formats.Files;
using PPSuite.Formats.Geometries;
using PPSuite.Formats.Variables;

namespace PPSuite.Engine.Plots;

/// <summary>One variable of a product, for one cycle, in the units in which people think of it.</summary>
internal sealed class PlottedVariable : IDisposable
{
    public static readonly double[] Levels = [0.1, 0.25, 0.5, 0.75, 0.9];

    private static readonly Role[] Drawable = [Role.Member, Role.Percentile, Role.Mean, Role.Event, Role.Category];

    public PlottedVariable(PlotRequest request, string variable, Geometry? target = null)
    {
        Forecast = new(
            "",
            request.Product with
            {
                Variable = variable,
                Target = target,
                From = request.Cycle,
                To = request.Cycle,
            }
        );
        Cycle = Source.Cycles[^1];
        Leads = [.. Source.Leads.Where(lead => Source.Has(Cycle, lead))];
        string held = Source.Quantity.Units;
        string everyday = EverydayUnits(held, Source.Main.Name?.Variable);
        Units = request.Units.FirstOrDefault(
            units => Formats.Variables.Units.Between(held, units) is not null,
            everyday
        );
        Conversion = Formats.Variables.Units.Between(held, Units)!.Value;
    }

    public ScoredForecast Forecast { get; }

    public ForecastSource Source => Forecast.Source;

    public DateTime Cycle { get; }

    public TimeSpan[] Leads { get; }

    public string Units { get; }

    public Conversion Conversion { get; }

    public string Name => Source.Quantity.Name;

    /// <summary>True for an event, and for a variable of categories. They have only probabilities.</summary>
    public bool IsOfChances => Source.Main.Role is Role.Event or Role.Category;

    public string ShownUnits =>
        Formats.Variables.Units.Spelling(Units) switch
        {
            "degC" => "°C",
            "degF" => "°F",
            "m s-1" => "m/s",
            "km h-1" => "km/h",
            "W m-2" => "W/m²",
            "degree" => "°",
            "delta_K" => "K",
            "delta_degF" => "°F",
            var other => other,
        };

    public string Title
    {
        get
        {
            VariableName? name = Source.Main.Name;
            string window = name?.Window is { } length ? $" over {Text.Hours(length)} h" : "";
            return name is null
                ? Name
                : $"{name.Variable.Title}{(name.Variable.IsOnPressure ? $" at {name.Hectopascals} hPa" : window)}";
        }
    }

    public static string EverydayUnits(string held, Variable? variable) =>
        (held, variable) switch
        {
            ("K", _) => "degC",
            ("Pa", _) => "hPa",
            ("1", not null) => "%",
            ("m", { Name: "vis" }) => "km",
            _ => held,
        };

    /// <summary>Those that the request names, or else all that the product has values of.</summary>
    public static string[] NamesIn(PlotRequest request)
    {
        if (request.Product.Variable != "")
        {
            return request.Product.Variables;
        }

        FieldCatalog catalog = request.Product.Shared!.Catalog(request.Product);
        IEnumerable<Field> fields = catalog.Fields.Where(field =>
            Drawable.Contains(field.Type.Role)
            && field.Time.Cycle is not null
            && field.Type.Variable is not { IsStatic: true }
        );

        // A variable that was derived and named has its source's meaning, and only its own name tells it apart.
        static string NameOf(Field field) =>
            field.Type.Grib2 is null && field.Type.Variable?.IsCalled(field.Type.OwnName) == false
                ? field.Type.OwnName
                : FieldSelector.NameOf(field);
        string[] names = [.. fields.DistinctBy(field => field.Type).Select(NameOf).Distinct()];
        if (names.Length == 0)
        {
            throw new InputException(
                $"{Text.Some(catalog.Files, 3)}: there are no members, percentiles or means to draw. For "
                    + "probabilities, pass --variable and --show probability."
            );
        }

        return names.Contains("wdir10") ? [.. names.Except(["u10", "v10"])] : names;
    }

    /// <summary>
    /// Of a variable that <see cref="IsOfChances"/>: each event, with its probability at each point in per cent.
    /// </summary>
    public (string Name, float[] Percents)[] Chances(TimeSpan lead)
    {
        ScoredEvent[] events = Forecast.FiledEvents;
        return
        [
            .. events.Zip(Forecast.Probabilities(Cycle, lead, events), (each, chances) =>
                ($"{each}", Array.ConvertAll(chances!, chance => 100 * chance))
            ),
        ];
    }

    /// <summary>On (point, level), in the units that are shown.</summary>
    public float[] Quantiles(TimeSpan lead)
    {
        float[] sorted = Forecast.Sorted(Source.Read(Cycle, lead));
        var quantiles = new float[Source.Target.Count * Levels.Length];
        for (int at = 0; at < quantiles.Length; at++)
        {
            quantiles[at] = EmpiricalForecast.Quantile(
                MemberSort.Present(sorted, at / Levels.Length, Forecast.Size),
                Levels[at % Levels.Length]
            );
        }

        Conversion.Apply(quantiles);
        return quantiles;
    }

    public void Dispose() => Forecast.Dispose();
}
