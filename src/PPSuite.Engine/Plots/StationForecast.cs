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

    /// <summary>Null for a variable that has only chances.</summary>
    private static StationForecast? Of(PlotRequest request, string name, Station station)
    {
        var target = new StationSet([station]);
        using var variable = new PlottedVariable(request, name, target);

        if (variable.IsOfChances)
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
            return new(lead, variable.Quantiles(lead), plain, (float)variable.Conversion.Apply(truth[0]));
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

    /// <summary>A derived variable has no raw forecast.</summary>
    private static PlottedVariable? RawOf(PlotRequest request, string name, StationSet target)
    {
        if (request.Raw is not { } raw)
        {
            return null;
        }

        if (
            InputLack.Of(
                raw with
                {
                    Variable = name,
                    From = request.Cycle,
                    To = request.Cycle,
                    Roles = ScoredForecast.Forms,
                }
            )
            is not null
        )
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
