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
                Roles = [Role.Level],
                Target = target,
                From = request.Cycle,
                To = request.Cycle,
            }
        );
        Cycle = Source.Cycles[^1];
        Leads = [.. Source.Leads.Where(lead => Source.Has(Cycle, lead))];
        Units = request.UnitsOf(Source.Quantity);
        Conversion = Formats.Variables.Units.Between(Source.Quantity.Units, Units)!.Value;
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

    public bool IsWarning => Source.Main.Role == Role.Level;

    /// <summary>True where it has a median to draw.</summary>
    public bool HasValues => Forecast.HasValues && !IsWarning;

    public string ShownUnits => Spelled(Units);

    /// <summary>Units as people write them.</summary>
    public static string Spelled(string units) =>
        Formats.Variables.Units.Spelling(units) switch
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

    /// <summary>Those that the request names, or else all that the product has values of.</summary>
    public static string[] NamesIn(PlotRequest request)
    {
        if (request.Product.Variable != "")
        {
            return request.Product.Variables;
        }

        if (NamesIn(request, Drawable) is [_, ..] names)
        {
            return names;
        }

        throw new InputException(
            $"{Text.Some(request.Product.Shared!.Catalog(request.Product).Files, 3)}: there are no members, "
                + "percentiles or means to draw. For probabilities, pass --variable and --show probability."
        );
    }

    /// <summary>Those too that have only probabilities of thresholds, and any warnings. There may be none.</summary>
    public static string[] AllNamesIn(PlotRequest request) =>
        [.. NamesIn(request, [Role.Level]), .. NamesIn(request, [.. Drawable, .. Roles.OfThresholds])];

    /// <summary>
    /// Each event, category or threshold that is filed, with its probability at each point in per cent.
    /// </summary>
    public (string Name, float[] Percents)[] Chances(TimeSpan lead)
    {
        string NameOf(ScoredEvent filed) =>
            (filed with { Threshold = Math.Round(Conversion.Apply(filed.Threshold), 2) + 0.0 }).InUnits(ShownUnits);

        ScoredEvent[] events = Forecast.FiledEvents;
        float[] PercentsOf(ScoredEvent filed, float[]? ofUpperSide) =>
            Array.ConvertAll(ofUpperSide ?? [.. Enumerable.Repeat(float.NaN, Source.Target.Count)], chance =>
                (float)(100 * filed.Turn(chance))
            );

        return
        [
            .. events.Zip(Forecast.Probabilities(Cycle, lead, events), (each, chances) =>
                (NameOf(each), PercentsOf(each, chances))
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

        if (Forecast.IsAngle && Source.Main.Role == Role.Mean)
        {
            AddSpread(lead, quantiles);
        }

        Conversion.Apply(quantiles);
        return quantiles;
    }

    /// <summary>The first of its leads from <paramref name="lead"/> on, or else its last.</summary>
    public TimeSpan LeadFrom(TimeSpan lead) => Leads.FirstOrDefault(own => own >= lead, Leads[^1]);

    public void Dispose() => Forecast.Dispose();

    private static string[] NamesIn(PlotRequest request, Role[] roles)
    {
        IEnumerable<Field> fields = request
            .Product.Shared!.Catalog(request.Product)
            .Fields.Where(field =>
                roles.Contains(field.Type.Role)
                && field.Time.Cycle is not null
                && field.Type.Variable is not { IsStatic: true }
            );

        // A variable that was derived and named has its source's meaning, and only its own name tells it apart.
        static string NameOf(Field field) =>
            field.Type.Grib2 is null && field.Type.Variable?.IsCalled(field.Type.OwnName) == false
                ? field.Type.OwnName
                : FieldSelector.NameOf(field);
        string[] names = [.. fields.DistinctBy(field => field.Type).Select(NameOf).Distinct()];
        return names.Contains("wdir10") ? [.. names.Except(["u10", "v10"])] : names;
    }

    /// <summary>
    /// A direction has no percentiles, so they are those of a normal distribution of its mean and spread.
    /// </summary>
    private void AddSpread(TimeSpan lead, float[] means)
    {
        const double HalfCircle = 180;
        float[]? spreads = Source.Beside([Role.Spread])?.Read(Cycle, lead);
        double[] scores = Array.ConvertAll(Levels, level => Family.Normal.Quantile(level));
        for (int at = 0; spreads is not null && at < means.Length; at++)
        {
            (int point, int level) = Math.DivRem(at, Levels.Length);
            means[at] += (float)Math.Clamp(scores[level] * spreads[point], -HalfCircle, HalfCircle);
        }
    }
}
