using PPSuite.Engine.Alignment;
using PPSuite.Engine.Sources;
using PPSuite.Engine.Verification;
using PPSuite.Formats.Geometries;

namespace PPSuite.Engine.Plots;

/// <summary>
/// <c>Quantiles</c> are at <see cref="PlottedVariable.Levels"/>. <c>Raw</c> is the raw forecast's median.
/// </summary>
internal sealed record StationValue(TimeSpan Lead, float[] Quantiles, float Raw, float Observed)
{
    public float Median => Quantiles[Quantiles.Length / 2];

    /// <summary>"or more" or "or less" where the report lies on a limit, and otherwise null.</summary>
    public string? Beyond { get; init; }
}

/// <summary>Another forecast's medians by valid time, to draw beside one's own.</summary>
internal sealed record Track(string Name, Dictionary<DateTime, float> Medians)
{
    /// <summary>Null where the request's files have no values of the variable.</summary>
    public static Track? Of(string name, PlotRequest request, string variable, Station station)
    {
        if (!StationForecast.Offers(request.Product, variable, request.Cycle))
        {
            return null;
        }

        using var plotted = new PlottedVariable(request, variable, new StationSet([station]));
        float MedianAt(TimeSpan lead) => plotted.Quantiles(lead)[PlottedVariable.Levels.Length / 2];
        return plotted.HasValues ? new(name, plotted.Leads.ToDictionary(lead => plotted.Cycle + lead, MedianAt)) : null;
    }
}

/// <summary>One variable at one station through a cycle, in the units that are shown.</summary>
internal sealed record StationForecast(
    string Variable,
    string Title,
    string Units,
    string ShownUnits,
    DateTime Cycle,
    StationValue[] Values
)
{
    public bool IsAngle => Units == "degree";

    public static StationForecast[] At(PlotRequest request, Station station) =>
        [.. PlottedVariable.NamesIn(request).Select(name => Of(request, name, station)).OfType<StationForecast>()];

    public static bool Offers(ForecastRequest files, string variable, DateTime? cycle) =>
        InputLack.Of(files with { Variable = variable, From = cycle, To = cycle, Roles = ScoredForecast.Forms })
            is null;

    /// <summary>Null for a variable that has only chances.</summary>
    public static StationForecast? Of(PlotRequest request, string name, Station station)
    {
        var target = new StationSet([station]);
        using var variable = new PlottedVariable(request, name, target);

        if (variable.IsOfChances || variable.IsWarning)
        {
            return null;
        }

        using PlottedVariable? raw = RawOf(request with { Cycle = variable.Cycle }, name, target);
        using Observed? observed = ObservedOf(request, variable);
        StationValue ValueAt(TimeSpan lead)
        {
            float[] truth = [float.NaN];
            observed?.Read(variable.Cycle, lead, truth);
            float plain =
                raw?.Leads.Contains(lead) == true ? raw.Quantiles(lead)[PlottedVariable.Levels.Length / 2] : float.NaN;
            return new(lead, variable.Quantiles(lead), plain, (float)variable.Conversion.Apply(truth[0]))
            {
                Beyond = SideOf(truth[0], observed?.NaturalLimitsAt(variable.Cycle, lead, notAfter: null)),
            };
        }

        return new(
            variable.Name,
            variable.Title,
            variable.Units,
            variable.ShownUnits,
            variable.Cycle,
            [.. variable.Leads.Select(ValueAt)]
        );
    }

    private static string? SideOf(float reported, ReportLimits? limits)
    {
        if (reported >= limits?.Caps[0])
        {
            return "or more";
        }

        return reported <= limits?.Floors[0] ? "or less" : null;
    }

    /// <summary>A derived variable has no raw forecast.</summary>
    private static PlottedVariable? RawOf(PlotRequest request, string name, StationSet target)
    {
        if (request.Raw is not { } raw)
        {
            return null;
        }

        if (!Offers(raw, name, request.Cycle))
        {
            WarnOfNone(request, $"raw forecast of {name}");
            return null;
        }

        return new(request with { Product = raw }, name, target);
    }

    private static Observed? ObservedOf(PlotRequest request, PlottedVariable variable)
    {
        if (request.Observations is not { } observations)
        {
            return null;
        }

        if (Observed.Lack(observations, variable.Source) is not null)
        {
            WarnOfNone(request, $"observations of {variable.Name}");
            return null;
        }

        return Observed.Open(observations, variable.Source);
    }

    private static void WarnOfNone(PlotRequest request, string what) =>
        request.Product.Options.Reporter.Warn(
            $"The files have no {what} for that station and cycle, so none is drawn."
        );
}
